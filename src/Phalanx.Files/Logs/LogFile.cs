using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>What was read from one log.</summary>
/// <param name="Header">Its columns.</param>
/// <param name="Tracks">The samples of each machine in it. A signal that the header lacks is NaN.</param>
/// <param name="Agents">Their values in the <c>agent</c> column; empty if there is none.</param>
/// <param name="Unit">The unit of its time stamps.</param>
/// <param name="Origin">Its first stamp in seconds, from which the tracks count.</param>
/// <param name="Notes">What was left out or assumed, each with its place.</param>
internal sealed record LogFile(
    LogHeader Header, IReadOnlyList<Track> Tracks, IReadOnlyList<string> Agents, TimeUnit Unit, decimal Origin,
    IReadOnlyList<InputError> Notes)
{
    /// <summary>The file, as the user named it.</summary>
    public string Path => Header.Path;

    /// <summary>Whether its stamps are times of day.</summary>
    public bool IsClock { get; init; }

    public bool IsTrajectory => Header.IsTrajectory;

    public Place PlaceOf(Track track, int row) => new(Path, track.Line(row), 1);
}
