using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>What was read from one log.</summary>
/// <param name="Path">The file, as the user named it.</param>
/// <param name="Tracks">The samples of each machine in it.</param>
/// <param name="Agents">Their values in the <c>agent</c> column; empty if there is none.</param>
/// <param name="IsTrajectory">Whether it is a trajectory.csv.</param>
/// <param name="Notes">What was left out or assumed, each with its place.</param>
internal sealed record LogFile(
    string Path, IReadOnlyList<Track> Tracks, IReadOnlyList<string> Agents, bool IsTrajectory, IReadOnlyList<InputError> Notes)
{
    public Place PlaceOf(Track track, int row) => new(Path, track.Line(row), 1);
}
