namespace Phalanx.Numerics;

/// <summary>Work space that is borrowed from a depot while it is needed. Without a depot it is made at once, and kept.</summary>
internal sealed class Loan<T>(Depot? depot, Depot.Size size, Func<T> make)
    where T : class
{
    private T? _value = depot is null ? make() : null;

    public bool IsHeld => _value is not null;

    public T Value => _value ??= depot!.Take<T>(size) ?? make();

    /// <summary>Gives up what would be of no use to another borrower.</summary>
    public void Drop() => _value = depot is null ? _value : null;

    public void Return()
    {
        if (depot is not null && _value is not null)
        {
            depot.Put(size, _value);
            _value = null;
        }
    }
}
