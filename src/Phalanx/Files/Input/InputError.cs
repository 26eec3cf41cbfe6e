namespace Phalanx.Files.Input;

/// <summary>One fault in the user's input: what is wrong, and how to correct it.</summary>
internal readonly record struct InputError(Place Place, string Message)
{
    /// <summary>One line, without the control characters that a stranger's file could aim at the terminal.</summary>
    public override string ToString() => Wording.Printable($"{Place}: {Message}");
}
