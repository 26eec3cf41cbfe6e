namespace Phalanx.Files.Input;

/// <summary>Gathers errors, so that the user sees all of a file's faults at once.</summary>
internal sealed class ErrorList
{
    private const int MostErrors = 50;

    private readonly List<InputError> _errors = [];

    public bool Any => _errors.Count > 0;

    /// <summary>Notes an error, once. A file that is wrong throughout is given up early.</summary>
    public void Add(Place place, string message)
    {
        var error = new InputError(place, message);
        if (_errors.Contains(error))
        {
            return;
        }

        if (_errors.Count == MostErrors)
        {
            throw new InputException([.. Sorted(), new InputError(new Place(place.Source), "too many errors; stopping here.")]);
        }

        _errors.Add(error);
    }

    public void Add(InputException failure)
    {
        foreach ((Place place, string message) in failure.Errors)
        {
            Add(place, message);
        }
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
        _errors.GroupBy(error => error.Place.Source).SelectMany(file => file.OrderBy(e => (e.Place.Line, e.Place.Column)));
}
