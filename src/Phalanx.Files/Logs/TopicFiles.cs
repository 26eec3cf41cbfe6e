using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>
/// Joins the files that each hold only some of the signals, as a tool writes one for each topic, into a log for each run.
/// </summary>
internal static class TopicFiles
{
    /// <exception cref="InputException">A signal is in none of the files or in two, or their times do not overlap.</exception>
    public static IEnumerable<LogFile> Join(LogFile[] topics, LogRequest request) => Runs(topics).Select(run => JoinRun(run, request));

    /// <summary>
    /// Files that hold the same signals are of one topic. If every topic has several, each run has one of each: those whose paths differ
    /// from their topic's others in the same way, as by a folder or a number; or else those that begin at about the same time.
    /// </summary>
    private static IEnumerable<LogFile[]> Runs(LogFile[] files)
    {
        LogFile[][] topics =
            [.. files.GroupBy(file => string.Concat(file.Header.Signals.Select(cell => cell >= 0))).Select(Enumerable.ToArray)];
        int runs = topics.Select(topic => topic.Length).DefaultIfEmpty().Min();
        if (topics.Length < 2 || runs < 2)
        {
            return files.Length > 0 ? [files] : [];
        }

        string[][] marks = [.. topics.Select(Marks)];
        if (marks.All(own => own.Order().SequenceEqual(marks[0].Order())))
        {
            return marks[0].Select(mark => topics.Select((topic, k) => topic[Array.IndexOf(marks[k], mark)]).ToArray());
        }

        return topics.All(topic => topic.Length == runs && topic.DistinctBy(file => file.Origin).Count() == runs)
            ? Enumerable.Range(0, runs).Select(run => topics.Select(topic => topic.OrderBy(file => file.Origin).ElementAt(run)).ToArray())
            : throw new InputException(
                files[0].Header.PlaceOf(0),
                "these files seem to be of several runs, and which belong together is not clear. Give each run a folder with one of each.");
    }

    /// <summary>Each path, less the beginning and the end that all share.</summary>
    private static string[] Marks(LogFile[] topic)
    {
        string[] paths = [.. topic.Select(file => Path.GetFullPath(file.Path))];
        int head = paths.Min(path => path.AsSpan().CommonPrefixLength(paths[0]));
        int tail = paths.Min(path => path[head..].Reverse().Zip(paths[0][head..].Reverse()).TakeWhile(at => at.First == at.Second).Count());
        return [.. paths.Select(path => path[head..^tail])];
    }

    private static LogFile JoinRun(LogFile[] topics, LogRequest request)
    {
        LogFile[] Holders(int signal) => [.. topics.Where(topic => topic.Header.Signals[signal] >= 0)];
        if (request.Signals.Where((_, k) => Holders(k) is []).ToArray() is [_, ..] lacking)
        {
            throw new InputException([.. topics.SelectMany(topic => lacking.Select(topic.Header.LackOf))]);
        }

        foreach ((int k, string name) in request.Signals.Index())
        {
            if (Holders(k) is [var first, var second, ..])
            {
                string example = Wording.Quote($"{Path.GetFileNameWithoutExtension(second.Path)}:{name}");
                throw new InputException(
                    second.Header.PlaceOf(second.Header.Signals[k]),
                    $"{Wording.Quote(name)} is in {Wording.Quote(Path.GetFileName(first.Path))} too. Give each run one of each, "
                    + $"or say which is meant by a part of its name, as in {example}.");
            }
        }

        if (topics.FirstOrDefault(topic => topic.Tracks.Count > 1) is { } team)
        {
            throw new InputException(
                team.Header.PlaceOf(team.Header.Agent), "files that are joined must be of one machine. Choose it with --agent.");
        }

        decimal origin = topics.Min(topic => topic.Origin);
        LogFile lead = topics.First(topic => topic.Header.Signals[0] >= 0);
        Track joined =
            ClockMerge.Join([.. topics.Select(topic => (topic.Path, topic.Tracks[0], (double)(topic.Origin - origin)))], request);
        InputError note = new(
            lead.Header.PlaceOf(0),
            $"{Wording.List(topics.Select(topic => Path.GetFileName(topic.Path)))} are joined by their time stamps.");
        return lead with { Tracks = [joined], Notes = [note, .. topics.SelectMany(topic => topic.Notes)] };
    }
}
