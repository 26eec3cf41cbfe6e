using Phalanx.Graphs;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;
using Phalanx.Safety;

namespace Phalanx.Reports.Runs;

/// <summary>The team in motion, as playback.js draws it, beside a chart whose cursor follows the slider.</summary>
internal sealed class Playback(RecordedRun run, Chart beside) : IBlock
{
    /// <summary>Beyond these, links hide the team rather than explain it.</summary>
    private const int MostLinks = 4000, MostLeaderLinks = 12;

    /// <summary>A follower's events in a frame are written as one digit in base 32.</summary>
    private const string Digits = "0123456789abcdefghijklmnopqrstuv";

    private readonly FrameRecorder _record = run.Record.Frames;
    private readonly bool _hasPositions = run.Subject.Positions.Count > 0;
    private readonly Graph _graph = run.Formation.Graph ?? Graph.LeaderOnly(run.Count);

    public void Write(Html html)
    {
        int stride = (run.Count + FrameRecorder.MostDrawn - 1) / FrameRecorder.MostDrawn;
        int[] ids = [.. run.Featured.Union(_graph.Leaders ?? []).Union(Enumerable.Range(1, run.Count).Where(id => (id - 1) % stride == 0))];
        string caption = (_hasPositions ? "" : "The scenario names no positions, so this shows its first states. ")
            + (stride > 1 ? $"One follower in {stride} is drawn. " : "")
            + "A slot is where a follower belongs.";
        html.Markup("<div class=\"charts stage\">\n")
            .Figure("playback", _hasPositions ? "Formation" : "State space", caption, json => Write(json, ids))
            .Figure("chart", beside.Title, beside.Caption, json => ChartJson.Write(beside, json))
            .Markup("</div>\n");
    }

    private void Write(FigureJson json, int[] ids)
    {
        IReadOnlyList<Frame> frames = _record.Frames;
        bool offsetsMove = frames.Any(frame => !frame.Offsets.AsSpan().SequenceEqual(frames[0].Offsets));
        SafetyOptions safety = run.Formation.Controller.Safety;
        (int Low, int High)[] links = _hasPositions && ids.Length == run.Count ? Links(ids) : [];
        Dictionary<int, int> places = ids.Prepend(0).Index().ToDictionary(agent => agent.Item, agent => agent.Index - 1);
        json.Texts("axes", _record.Drawn.Select(state => run.Subject.States[state]))
            .Flag("isMap", _hasPositions)
            .Flag("diverged", run.Result.Failure is not null)
            .Texts("colors", run.Featured.Select(id => run.ColorOf(id).ToString()))
            .Numbers("ids", [.. ids.Select(id => (double)id)])
            .Numbers("origin", _record.Origin)
            .Numbers("times", [.. frames.Select(frame => frame.Time)])
            .Numbers("leader", [.. frames.SelectMany(frame => frame.Leader).Select(value => (double)value)])
            .Numbers("places", Gather(frames, frame => frame.Places, ids))
            .Numbers("offsets", Gather(offsetsMove ? frames : [frames[0]], frame => frame.Offsets, ids))
            .Numbers("links", [.. links.SelectMany(link => new double[] { places[link.Low], places[link.High] })])
            .Numbers("distance", safety.Distance is { } distance ? [distance] : [])
            .Flag("hasLeader", run.Formation.Graph?.Leaders is null)
            .Numbers("leaders", [.. (run.Formation.Graph?.Leaders ?? []).Select(id => (double)Array.IndexOf(ids, id))])
            .Texts("linksUp", links.Length > 0 && _graph.Schedule is not null ? frames.Select(frame => Up(links, frame.Time)) : [])
            .Flag("leaderHasBody", run.Formation.Leader is { HasBody: true })
            .Numbers("obstacles", [.. safety.Obstacles.SelectMany(one => one.Center.Zip(_record.Origin, (at, origin) => at - origin))])
            .Numbers("walls", [.. Walls(safety)])
            .Numbers("radii", [.. safety.Obstacles.Select(one => one.Radius)])
            .Texts("events", frames.Select(frame => new string(Array.ConvertAll(ids, id => Digits[(int)frame.Events[id - 1]]))));
    }

    /// <summary>For each finite end of a bound on a drawn state: its axis, its level, and -1 for a low end or 1 for a high one.</summary>
    private IEnumerable<double> Walls(SafetyOptions safety) =>
        from axis in Enumerable.Range(0, _record.Drawn.Count)
        from bound in safety.Bounds
        from side in (int[])[-1, 1]
        let level = (side < 0 ? bound.Low : bound.High) - _record.Origin[axis]
        where bound.State == _record.Drawn[axis] && double.IsFinite(level)
        from number in (double[])[axis, level, side]
        select number;

    private double[] Gather(IReadOnlyList<Frame> frames, Func<Frame, float[]> part, int[] ids)
    {
        int dimensions = _record.Drawn.Count, at = 0;
        double[] all = new double[frames.Count * ids.Length * dimensions];
        foreach (float[] values in frames.Select(part))
        {
            foreach (int id in ids)
            {
                for (int k = 0; k < dimensions; k++)
                {
                    all[at++] = values[((id - 1) * dimensions) + k];
                }
            }
        }

        return all;
    }

    /// <summary>Pairs of agents. A link in both directions is listed once.</summary>
    private (int Low, int High)[] Links(int[] ids) => ids.Sum(id => (long)_graph.HeardBy(id).Count) > 3 * MostLinks ? [] :
    [
        .. ids.SelectMany(id => _graph.HeardBy(id).Select(link => (Low: Math.Min(id, link.From), High: Math.Max(id, link.From))))
            .Distinct()
            .ToLookup(link => link.Low == 0)
            .Where(links => links.Count() <= (links.Key ? MostLeaderLinks : MostLinks))
            .SelectMany(links => links),
    ];

    /// <summary>For each pair, 1 if either hears the other at a time, and else 0.</summary>
    private string Up((int Low, int High)[] links, double time)
    {
        bool Hears(int id, int other) =>
            id > 0 && _graph.HeardBy(id).Any(link => link.From == other && _graph.WeightAt(id, link, time) > 0);
        return string.Concat(links.Select(link => Hears(link.Low, link.High) || Hears(link.High, link.Low) ? '1' : '0'));
    }
}
