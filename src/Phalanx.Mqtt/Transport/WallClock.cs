using System.Diagnostics;
using Phalanx.Files.Input;

namespace Phalanx.Mqtt.Transport;

/// <summary>Real time in seconds, which never goes back.</summary>
internal static class WallClock
{
    private static readonly long Start = Stopwatch.GetTimestamp();

    public static double Now => Stopwatch.GetElapsedTime(Start).TotalSeconds;

    /// <summary>The seconds since 1970 on this machine's calendar, which may be set back.</summary>
    public static double UnixTime => (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds;

    /// <exception cref="InputException">The option is given, and is not a finite number above 0.</exception>
    public static void RequirePositive(double? value, string option)
    {
        if (value is { } number && !(number > 0 && double.IsFinite(number)))
        {
            throw new InputException(new Place(option), $"this must be a finite number above 0, not {Wording.Number(number)}.");
        }
    }
}
