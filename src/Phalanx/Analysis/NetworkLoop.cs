using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis;

/// <summary>How fast the errors of a linearised team grow.</summary>
/// <param name="Rate">log ρ / h of the slowest mode; negative if the errors decay, NaN if it could not be computed.</param>
/// <param name="IsStable">Whether stability was shown. A negative estimated rate alone does not show it.</param>
/// <param name="IsExact">Whether the rate comes from eigenvalues, rather than from following one random error.</param>
internal readonly record struct NetworkGrowth(double Rate, bool IsStable, bool IsExact);

/// <summary>
/// The whole linearised team under held commands: eᵢ⁺ = Φᵢeᵢ - ΓᵢKᵢχᵢ, with χ = (H ⊗ I)e. The state of a late actuator is part of e.
/// </summary>
internal sealed class NetworkLoop
{
    /// <summary>The most states that are put in one dense matrix.</summary>
    public const int DenseLimit = 120;
    private const int MostSteps = 12_000;
    private const int MostEntries = 2_000_000;
    private readonly Graph _graph;
    private readonly int _n;
    private readonly double _period;
    private readonly double[][] _transitions;
    private readonly double[][] _feedbacks;

    public NetworkLoop(Formation formation, Graph graph, IReadOnlyList<Linearization> plants, IReadOnlyList<double[]> gains)
    {
        int states = formation.States, inputs = formation.Inputs;
        Latency[] latencies = LatenciesOf(formation);
        _graph = graph;
        _period = formation.Step;
        _n = SampledPlant.SizeOf(states, latencies, _period);
        _transitions = new double[graph.Count][];
        _feedbacks = new double[graph.Count][];
        double[] gain = new double[inputs * _n];
        for (int i = 0; i < graph.Count; i++)
        {
            // No controller feeds back the actuator's own state.
            for (int l = 0; l < inputs; l++)
            {
                gains[i].AsSpan(l * states, states).CopyTo(gain.AsSpan(l * _n));
            }

            SampledPlant plant = new(plants[i], latencies, _period);
            _transitions[i] = plant.Transition;
            _feedbacks[i] = new double[_n * _n];
            Dense.Multiply(_feedbacks[i], plant.HeldInput, gain, _n, _n);
        }
    }

    /// <summary>What a formation has in its loop that this one cannot hold, as a sentence; null if nothing.</summary>
    public static string? Obstacle(Formation formation)
    {
        int size = SampledPlant.SizeOf(formation.States, LatenciesOf(formation), formation.Step);
        Actuator[] actuators = [.. formation.Actuators];
        return Departures.Of(formation) is { } departure ? departure
            : formation.Unmeasured.Length > 0 ? "An estimator supplies the unmeasured states, and the linearisation leaves it out."
            : formation.HasFaultySensors ? "The sensor changes, holds or loses readings, and the linearisation leaves that out."
            : actuators.Any(actuator => actuator.HasDeadZone) ? "The actuator has a dead zone, which no linearisation describes."
            : actuators.Length > 1 && actuators.Any(actuator => actuator.IsLate)
                ? "The followers' actuators are each late in their own way, and the linearisation takes them to be alike."
            : actuators[0].IsLate && (size > DenseLimit || (long)size * size * formation.Followers.Count > MostEntries)
                ? "The actuator's lag and delay add more states than can be judged in a team of this size."
            : null;
    }

    public NetworkGrowth Growth() => StrongComponents.Of(_graph)
        .Select(members => members.Length * _n <= DenseLimit ? FromEigenvalues(members) : FromOneError(members))
        .Aggregate((a, b) => new(Math.Max(a.Rate, b.Rate), a.IsStable && b.IsStable, a.IsExact && b.IsExact));

    private static Latency[] LatenciesOf(Formation formation) =>
        [.. Enumerable.Range(0, formation.Inputs).Select(formation.ActuatorOf(1).LatencyOf)];

    private NetworkGrowth FromEigenvalues(int[] members)
    {
        // The loop less the identity keeps the digits that a short period would lose.
        int size = members.Length * _n;
        double[] change = new double[size * size];
        foreach ((int row, int column, double weight) in PinnedLaplacian.Entries(_graph, members))
        {
            for (int at = 0; at < _n * _n; at++)
            {
                double own = row == column ? _transitions[members[row] - 1][at] - (at % (_n + 1) == 0 ? 1 : 0) : 0;
                change[(((row * _n) + (at / _n)) * size) + (column * _n) + (at % _n)] = own - (weight * _feedbacks[members[row] - 1][at]);
            }
        }

        double perStep = Spectra.Of(change, size).Select(mode => Math.Log(Math.Max((1 + mode).Magnitude, 1e-16))).Aggregate(Math.Max);
        return new(perStep / _period, perStep < -1e-10, IsExact: true);
    }

    /// <summary>
    /// Power iteration. A random error has about 1/√size of its length in any one mode, so once it has shrunk to a hundredth of
    /// that, a mode that does not decay is unlikely to be hiding in it.
    /// </summary>
    private NetworkGrowth FromOneError(int[] members)
    {
        SparseLoop loop = new(_graph, members, _n, _transitions, _feedbacks);
        double goal = Math.Log(0.01 / Math.Sqrt(members.Length * _n));
        List<double> logNorms = [0];
        while (logNorms.Count <= MostSteps && logNorms[^1] > goal && logNorms[^1] < 50)
        {
            logNorms.Add(Math.Log(Math.Max(loop.Advance(), 1e-100)));
        }

        int last = logNorms.Count - 1, half = last / 2;
        return new((logNorms[last] - logNorms[half]) / ((last - half) * _period), logNorms[last] <= goal, IsExact: false);
    }
}
