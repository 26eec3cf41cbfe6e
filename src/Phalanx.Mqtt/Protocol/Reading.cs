using System.Text.Json.Nodes;
using Phalanx.Safety;

namespace Phalanx.Mqtt.Protocol;

/// <summary>What a robot, or the leader, says on its measurement topic. Only the step and the state are required.</summary>
internal sealed record Reading(long Step, double[] State)
{
    /// <summary>The longest that a step may take on the wall clock, in seconds.</summary>
    public const double LongestPace = 86_400;

    /// <summary>Names the experiment; empty if the robots give none.</summary>
    public string Run { get; init; } = "";

    /// <summary>Whether the robot waits for this step's command, and repeats itself until it comes.</summary>
    public bool IsLockstep { get; init; }

    /// <summary>The wall-clock seconds per step, where they differ from time.step.</summary>
    public double? Pace { get; init; }

    /// <summary>The mean, over the last period, of the input that really acted.</summary>
    public double[]? Applied { get; init; }

    /// <summary>The robot's own g, row by row, in place of the scenario's.</summary>
    public double[]? InputMatrix { get; init; }

    /// <summary>The robot's own place relative to the leader, in place of the scenario's.</summary>
    public double[]? Offset { get; init; }

    /// <summary>What the robot's range sensor sees; null if it has none.</summary>
    public NearbyBody[]? Nearby { get; init; }

    /// <summary>Whether this says that the run is over, and holds no measurement.</summary>
    public bool IsEnd { get; init; }

    public static Reading End(string run) => new(0, []) { Run = run, IsEnd = true };

    /// <summary>
    /// Where only some states are measured, a robot may send those alone, in the order given. Without axes, no body is read.
    /// </summary>
    public static Reading From(Fields fields, int states, int inputs, IReadOnlyList<int>? measured = null, int axes = 0)
    {
        string run = fields.Text("run") ?? "";
        return fields.Flag("end") ? End(run) : new(fields.Whole("step"), StateOf(fields, states, measured))
        {
            Run = run,
            IsLockstep = fields.Flag("lockstep"),
            Pace = fields.Number("pace") is var pace && pace is null or (> 0 and <= LongestPace)
                ? pace
                : throw new FormatException("'pace' must be above 0, and a day at most"),
            Applied = fields.Has("applied") ? fields.FiniteNumbers("applied", inputs) : null,
            InputMatrix = fields.Has("input_matrix") ? [.. fields.Rows("input_matrix", states, inputs).SelectMany(row => row)] : null,
            Offset = fields.Has("offset") ? fields.Numbers("offset", states) : null,
            Nearby = axes > 0 && fields.Has("nearby") ? [.. fields.Inners("nearby").Select(body => Whereabouts.BodyOf(body, axes))] : null,
        };
    }

    public byte[] ToPayload(int axes = 0)
    {
        using Payload payload = new();
        payload.AddText("run", Run);
        payload.Add("end", IsEnd);
        payload.Add("step", IsEnd ? null : Step);
        payload.AddNumbers("state", State);
        payload.AddNumbers("applied", Applied);
        payload.Add("lockstep", IsLockstep);
        payload.Add("pace", Pace);
        if (Nearby is not null)
        {
            payload.AddJson("nearby", new JsonArray([.. Nearby.Select(body => Whereabouts.ToJson(body, axes))]));
        }

        return payload.Finish();
    }

    private static double[] StateOf(Fields fields, int states, IReadOnlyList<int>? measured)
    {
        if (measured is null || measured.Count == states)
        {
            return fields.Numbers("state", states);
        }

        double[] sent = fields.Numbers("state", null), state = [.. Enumerable.Repeat(double.NaN, states)];
        if (sent.Length != states && sent.Length != measured.Count)
        {
            throw new FormatException($"'state' must be a list of the {measured.Count} measured states, or of all {states}");
        }

        foreach ((int k, int j) in measured.Index())
        {
            state[j] = sent[sent.Length == states ? j : k];
        }

        return state;
    }
}
