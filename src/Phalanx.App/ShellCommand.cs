namespace Phalanx.App;

/// <summary>Spells a command so that it can be pasted into a shell: a POSIX one, or PowerShell on Windows.</summary>
internal static class ShellCommand
{
    public static string Of(IEnumerable<string> arguments) => Of(arguments, OperatingSystem.IsWindows());

    public static string Of(IEnumerable<string> arguments, bool isPowerShell) =>
        string.Join(' ', arguments.Select(argument => Quote(argument, isPowerShell)).Prepend("phalanx"));

    // PowerShell takes curly quotes for plain ones.
    private static string Quote(string argument, bool isPowerShell) =>
        argument is [not '=', ..] && argument.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_=./:+".Contains(letter))
            ? argument
        : isPowerShell ? $"'{string.Concat(argument.Select(letter => new string(letter, "'‘’‚‛".Contains(letter) ? 2 : 1)))}'"
        : $"'{argument.Replace("'", @"'\''")}'";
}
