namespace Phalanx.Cli;

/// <summary>What the process tells the script that started it.</summary>
internal static class ExitCode
{
    /// <summary>The command ran to its end, whether or not the formation settled.</summary>
    public const int Finished = 0;

    /// <summary>A run diverged, or something failed while running.</summary>
    public const int Failed = 1;

    /// <summary>Bad input or usage.</summary>
    public const int BadInput = 2;

    /// <summary>Stopped by Ctrl-C; the number that shells use for it.</summary>
    public const int Interrupted = 130;
}
