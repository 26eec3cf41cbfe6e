using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>One or more logs of one kind of machine, as one recording. No window joins two of them.</summary>
internal sealed class LogSet
{
    /// <exception cref="InputException">A log cannot be read, or all of them together hold next to nothing.</exception>
    public LogSet(IReadOnlyList<string> paths, LogRequest request, CancellationToken stop = default)
    {
        if (paths.GroupBy(path => path.Length == 0 ? path : Path.GetFullPath(path)).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException(
                new Place(twice.Last()), "this log is given twice, so no part of it could be held out. Give it once.");
        }

        Request = request;
        LogFile[] read = [.. paths.Select(path => LogReader.Read(path, request, mayLack: paths.Count > 1, stop))];
        LogFile[] topics = [.. read.Where(file => !file.Header.HasAllSignals)];
        Files = [.. read.Except(topics).Concat(TopicFiles.Join(topics, request)).Select(WithRestBeforeSteps)];
        Names = [.. read.Select(file => Path.GetFileName(file.Path))];
        Units = [.. read.Select(file => file.Unit).Distinct()];
        Recording = new Recording(
            [.. Files.SelectMany(file => file.Tracks)], [.. read.SelectMany(file => file.Header.Rates).DistinctBy(rate => rate.State)]);
        if (Recording.Steps < Recording.FewestSteps)
        {
            throw new InputException(
                Files[0].PlaceOf(Files[0].Tracks[0], 0),
                $"too little data: only {Wording.Count(Recording.Steps, "step")} from one row to the next can be used. "
                + "Record hundreds of rows or more.");
        }
    }

    public LogRequest Request { get; }

    public IReadOnlyList<LogFile> Files { get; }

    /// <summary>The names of all files, joined or not.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The units of their time stamps.</summary>
    public IReadOnlyList<TimeUnit> Units { get; }

    public Recording Recording { get; }

    /// <summary>How the inputs behave between rows, where the kind of file says so.</summary>
    public InputHold? Hold => Files.All(file => file.IsTrajectory) ? InputHold.Held : null;

    /// <summary>Whether some log holds several followers.</summary>
    public bool IsOfTeam => Files.Any(file => file.Tracks.Count > 1);

    /// <summary>What was left out of each log, and where it was cut.</summary>
    public IEnumerable<string> Notes => Files.SelectMany(file => file.Notes.Concat(BreakNotes(file))).Select(Say).Concat(HeldNotes());

    /// <summary>A note as results hold it. A lone log goes by its name, so that they do not depend on where it lies.</summary>
    public string Say(InputError note) =>
        (Files.Count > 1 ? note : note with { Place = note.Place with { Source = Path.GetFileName(note.Place.Source) } }).ToString();

    private static LogFile WithRestBeforeSteps(LogFile file)
    {
        Track[] tracks = [.. file.Tracks.Select(EarlyStep.WithRest)];
        InputError note = new(
            file.PlaceOf(tracks[0], 0), "the only step comes in the first rows. The machine is taken to have been at rest before the log.");
        return tracks.SequenceEqual(file.Tracks) ? file : file with { Tracks = tracks, Notes = [.. file.Notes, note] };
    }

    private IEnumerable<InputError> BreakNotes(LogFile file) => Recording.Breaks
        .Where(found => file.Tracks.Contains(found.Track))
        .GroupBy(found => (found.Kind, found.State))
        .Select(same => Tally.Note(
            file.PlaceOf(same.First().Track, same.First().Row), $"{Describe(same.First())}; no window spans it", same.Count()));

    private IEnumerable<string> HeldNotes() => Request.States.Zip(Recording.HeldFor).Where(state => state.Second > 0).Select(state =>
        $"{Wording.Quote(state.First)} changes only every {Wording.Number(state.Second, 3)} s. Its repeats are not taken for readings.");

    private string Describe(Break found) => found.Kind switch
    {
        BreakKind.Gap => $"a gap of {Wording.Number(found.Track.Time(found.Row) - found.Track.Time(found.Row - 1), 4)} s ends here",
        BreakKind.Restart => "time goes back here",
        _ => $"{Wording.Quote(Request.States[found.State])} jumps here, as at a wrap, a reset or a spike",
    };
}
