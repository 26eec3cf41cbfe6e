using System.Diagnostics;

namespace Phalanx.Cli.Tests;

/// <summary>Compiles LaTeX with the pdflatex that PHALANX_PDFLATEX names, and reads the result back with pdftotext.</summary>
internal static class Latex
{
    public const string Variable = "PHALANX_PDFLATEX";

    public static string TextOf(string path)
    {
        string folder = Path.GetDirectoryName(path);
        Run(folder, Environment.GetEnvironmentVariable(Variable), "-interaction=nonstopmode", "-halt-on-error", Path.GetFileName(path));
        return Run(folder, "pdftotext", "-layout", Path.ChangeExtension(path, "pdf"), "-");
    }

    private static string Run(string folder, string program, params string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments) { WorkingDirectory = folder, RedirectStandardOutput = true });
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, output);
        return output;
    }
}
