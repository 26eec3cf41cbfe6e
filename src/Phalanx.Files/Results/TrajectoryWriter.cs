using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Results;

/// <summary>Streams trajectory.csv: a row for every step and agent, with the columns that the <see cref="Model"/> names.</summary>
internal sealed class TrajectoryWriter(IRows rows, Model model) : IDisposable
{
    public const string Name = "trajectory.csv";

    private readonly int _states = model.States.Count;
    private readonly int _inputs = model.Inputs.Count;

    public TrajectoryWriter(Stream stream, Model model)
        : this(new CsvWriter(stream, HeaderOf(model)), model)
    {
    }

    public static string[] HeaderOf(Model model) => [.. model.Columns, .. model.ErrorColumns];

    public void Observe(Snapshot snapshot)
    {
        if (snapshot.Unmeasured?[0] != true)
        {
            Start(snapshot.Time, 0, snapshot.Leader);
        }

        for (int index = 0; index < snapshot.Followers.Count; index++)
        {
            FollowerSnapshot follower = snapshot.Followers[index];
            if (snapshot.Unmeasured?[follower.Id] == true)
            {
                continue;
            }

            Span<double> rest = Start(snapshot.Time, follower.Id, follower.State);
            follower.Command.CopyTo(rest);
            follower.Chi.CopyTo(rest[_inputs..]);
            follower.Attack.CopyTo(rest[(_inputs + _states)..]);
            follower.AttackEstimate.CopyTo(rest[((2 * _inputs) + _states)..]);
            rest[^(_states + 1)] = follower.IsAlarmed ? 1 : 0;
            Span<double> error = rest[^_states..];
            for (int j = 0; j < _states; j++)
            {
                error[j] = snapshot.Unmeasured?[0] == true ? double.NaN : snapshot.World.ErrorOf(follower.Id, j);
            }
        }
    }

    public void Flush() => rows.Flush();

    public void Dispose() => rows.Dispose();

    // Returns the cells after the state, as zeros: an empty cell would trouble readers that expect only numbers.
    private Span<double> Start(double time, int agent, ReadOnlySpan<double> state)
    {
        Span<double> row = rows.NextRow();
        row.Clear();
        (row[0], row[1]) = (time, agent);
        state.CopyTo(row[2..]);
        return row[(2 + _states)..];
    }
}
