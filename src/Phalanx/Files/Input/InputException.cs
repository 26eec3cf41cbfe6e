namespace Phalanx.Files.Input;

/// <summary>Bad input or usage. The message has one error a line, each with its place.</summary>
public sealed class InputException : Exception
{
    internal InputException(IReadOnlyList<InputError> errors)
        : base(string.Join(Environment.NewLine, errors)) => Errors = errors;

    internal InputException(Place place, string message)
        : this([new InputError(place, message)])
    {
    }

    internal IReadOnlyList<InputError> Errors { get; }
}
