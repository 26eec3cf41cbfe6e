using System.ComponentModel;
using System.Diagnostics;

namespace Phalanx.Bench;

/// <summary>A process that has run to its end.</summary>
/// <param name="Seconds">The wall time from its start to its exit.</param>
/// <param name="PeakMegabytes">Its peak resident memory; 0 unless that was watched.</param>
/// <param name="Output">Its standard output.</param>
internal sealed record Child(double Seconds, double PeakMegabytes, string Output)
{
    /// <exception cref="InvalidOperationException">It could not be started, or it failed.</exception>
    public static Child Run(string program, IEnumerable<string> arguments, bool watchesMemory = false)
    {
        long start = Stopwatch.GetTimestamp(), peak = 0;
        using Process process = Start(new(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true });
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();

        // The system keeps the high-water mark, but forgets it at the exit.
        while (watchesMemory && !process.WaitForExit(10))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        return process.ExitCode == 0
            ? new(seconds, peak / 1e6, output.Result)
            : throw new InvalidOperationException(
                $"{Path.GetFileName(program)} exited with {process.ExitCode}.\n{error.Result}{output.Result}");
    }

    private static Process Start(ProcessStartInfo info)
    {
        try
        {
            return Process.Start(info)!;
        }
        catch (Win32Exception e)
        {
            throw new InvalidOperationException($"Cannot start {info.FileName}; see --help.\n{e.Message}", e);
        }
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception e) when (e is InvalidOperationException or Win32Exception)
        {
            // It has just exited.
            return 0;
        }
    }
}
