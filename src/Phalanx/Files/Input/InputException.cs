namespace Phalanx.Files.Input;

/// <summary>Bad input or usage. The command line prints the message, one error a line, and exits with 2.</summary>
internal sealed class InputException(IReadOnlyList<InputError> errors) : Exception(string.Join(Environment.NewLine, errors))
{
    public InputException(Place place, string message)
        : this([new InputError(place, message)])
    {
    }

    public IReadOnlyList<InputError> Errors => errors;
}
