namespace Phalanx.Files.Input;

/// <summary>Gathers errors, so that the user sees all of a file's faults at once.</summary>
internal sealed class ErrorList
{
    private const int MostErrors = 50;

    private readonly List<InputError> errors = [];

    public bool Any => errors.Count > 0;

    /// <summary>Notes an error, once. A file that is wrong throughout is given up early.</summary>
    public void Add(Place place, string message)
    {
        var error = new InputError(place, message);
        if (errors.Contains(error))
        {
            return;
        }

        if (errors.Count == MostErrors)
        {
            throw new InputException([.. Sorted(), new InputError(new Place(place.Source), "too many errors; stopping here.")]);
        }

        errors.Add(error);
    }

    public void ThrowIfAny()
    {
        if (Any)
        {
            throw ToException();
        }
    }

    public InputException ToException() => new([.. Sorted()]);

    private IEnumerable<InputError> Sorted() =>
        errors.GroupBy(error => error.Place.Source).SelectMany(file => file.OrderBy(e => (e.Place.Line, e.Place.Column)));
}
