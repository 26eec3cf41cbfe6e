namespace Phalanx.Numerics;

/// <summary>An array that takes from a depot only as much of its capacity as is asked for. Without one it has it all, for good.</summary>
internal sealed class GrowingArray(Depot? depot, int capacity)
{
    /// <summary>It grows by this part of its capacity at a time.</summary>
    private const int Parts = 10;

    private double[] _values = depot is null ? new double[capacity] : [];
    private PackedNumbers? _packed;

    public double[] Values => _packed is null ? _values : Unpack();

    /// <summary>Makes room for so many values, and keeps those that it has.</summary>
    public void Require(int length)
    {
        if (length > Values.Length)
        {
            int part = (capacity + Parts - 1) / Parts, size = (length + part - 1) / part * part;
            double[] larger = depot!.Take<double[]>(new(size)) ?? new double[size];
            _values.CopyTo(larger, 0);
            Return();
            _values = larger;
        }
    }

    /// <summary>Says that the values are needed no more.</summary>
    public void Return()
    {
        _packed = null;
        if (depot is not null && _values.Length > 0)
        {
            depot.Put(new(_values.Length), _values);
            _values = [];
        }
    }

    /// <summary>Says that only so many values are needed, and not for some time.</summary>
    public void Stow(int length)
    {
        if (depot is not null && _packed is null)
        {
            PackedNumbers? packed = length > 0 ? new(_values.AsSpan(0, length)) : null;
            Return();
            _packed = packed;
        }
    }

    private double[] Unpack()
    {
        PackedNumbers packed = _packed!;
        _packed = null;
        Require(packed.Count);
        packed.CopyTo(_values);
        return _values;
    }
}
