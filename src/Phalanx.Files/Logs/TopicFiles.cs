using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>Joins the files that each hold only some of the signals, as a tool writes one for each topic, into one log.</summary>
internal static class TopicFiles
{
    /// <exception cref="InputException">A signal is in none of the files or in two, or their times do not overlap.</exception>
    public static LogFile Join(LogFile[] topics, LogRequest request)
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
                    $"{Wording.Quote(name)} is in {Wording.Quote(Path.GetFileName(first.Path))} too. Give the files of one run, "
                    + $"and say which is meant by a part of its name, as in {example}.");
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
