using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>States of one follower that its sensors and its nominal drift leave unknown.</summary>
/// <param name="Id">The follower.</param>
/// <param name="States">The states, by their place from 0.</param>
internal sealed record BlindSpot(int Id, int[] States);

/// <summary>
/// Which unmeasured states can be told from the measured ones, by Kalman's rank test on the linearised nominal drift. The true drift
/// plays no part, because no estimator has it.
/// </summary>
internal static class Observability
{
    private const int MostInstants = 20;

    /// <summary>What is left of a unit vector counts as nothing below this, the accuracy of the slopes.</summary>
    private const double Negligible = 1e-6;

    /// <summary>The first follower that is blind all along its slot's path; null if there is none.</summary>
    public static BlindSpot? Lasting(Formation formation, CancellationToken cancellation = default)
    {
        // Most teams pass at once, which spares integrating the leader.
        LeaderSample start = LeaderSample.Of(formation, 0, 0, formation.LeaderStart);
        return Lasting(formation, [start]) is null ? null : Lasting(formation, Instants(new(formation, cancellation)));
    }

    /// <summary>The same for a team whose leader's path is not known: the first follower that is blind wherever the leader is.</summary>
    public static BlindSpot? Everywhere(Formation formation)
    {
        SeededRandom random = new(0, "observability");
        double[] Anywhere() => [.. Enumerable.Range(0, formation.States).Select(_ => random.Normal())];
        return Lasting(formation, [.. Enumerable.Range(0, MostInstants).Select(k => new LeaderSample(k, k, Anywhere(), []))]);
    }

    /// <summary>A few samples, spread over the part of a path that is finite.</summary>
    public static LeaderSample[] Instants(SlotPath path)
    {
        LeaderSample[] finite = [path.Samples[0], .. path.Samples.Skip(1).TakeWhile(sample => Dense.IsFinite(sample.State))];
        return [.. Enumerable.Range(0, MostInstants).Select(k => finite[k * (finite.Length - 1) / (MostInstants - 1)]).Distinct()];
    }

    /// <summary>The states that a follower cannot observe in its slot at one instant.</summary>
    public static int[] HiddenAt(Formation formation, int id, LeaderSample leader)
    {
        int[] unmeasured = formation.Unmeasured;
        Follower follower = formation.Followers[id - 1];
        if (unmeasured.Length == 0 || follower.NominalDrift is not { } drift)
        {
            return unmeasured;
        }

        double[] slot = leader.SlotOf(follower);
        double[][] columns = [.. unmeasured.Select(j => Slopes(drift, leader.Time, slot, j))];
        double[] RowOf(int state) => [.. columns.Select(column => column[state])];

        // A measured rate shows a mixture of unmeasured states, and so does the rate of each mixture that is shown.
        List<double[]> shown = [];
        Queue<double[]> candidates = new(formation.Measured!.Select(RowOf));
        while (candidates.TryDequeue(out double[]? mixture))
        {
            if (NewPart(mixture, shown) is { } part)
            {
                shown.Add(part);
                candidates.Enqueue([.. columns.Select(column => Rate(part, unmeasured, column))]);
            }
        }

        return [.. unmeasured.Where((_, k) => NewPart([.. unmeasured.Select((_, other) => other == k ? 1.0 : 0)], shown) is not null)];
    }

    /// <summary>What is wrong and what to add, to follow the name of model.measured.</summary>
    public static string Explain(Formation formation, BlindSpot blind, Func<int, string> nameOf)
    {
        string names = string.Join(", ", blind.States.Select(nameOf)), first = nameOf(blind.States[0]);
        string source = formation.Followers[blind.Id - 1].NominalDrift is null
            ? "there is no followers.nominal_drift"
            : "in followers.nominal_drift, linearised about its slot, the measured states do not tell "
                + (blind.States.Length == 1 ? "it" : "them apart");
        return FormattableString.Invariant($"leaves out {names}, which follower {blind.Id} cannot observe: {source}. ")
            + $"Add a sensor for {first} to model.measured, or give followers.nominal_drift the row of a measured state whose rate "
            + $"depends on {first}.";
    }

    private static BlindSpot? Lasting(Formation formation, LeaderSample[] instants) => formation.Measured is null
        ? null
        : formation.Ids
            .Select(id => new BlindSpot(id, instants.Select(instant => HiddenAt(formation, id, instant)).MinBy(hidden => hidden.Length)!))
            .FirstOrDefault(blind => blind.States.Length > 0);

    /// <summary>One state's share in the rate of a mixture. Terms that cancel leave 0, not their round-off.</summary>
    private static double Rate(double[] mixture, int[] states, double[] slopes)
    {
        double[] terms = [.. mixture.Select((weight, k) => weight * slopes[states[k]])];
        return Math.Abs(terms.Sum()) > Negligible * Dense.MaxAbs(terms) ? terms.Sum() : 0;
    }

    /// <summary>The unit vector along what an orthonormal basis leaves of a vector; null if it leaves nothing.</summary>
    private static double[]? NewPart(double[] vector, List<double[]> basis)
    {
        double[] part = [.. vector];
        foreach (double[] known in basis.Concat(basis))
        {
            Dense.AddScaled(part, -Dense.Dot(part, known), known);
        }

        double length = Dense.Norm(part);
        return length > Negligible * Dense.Norm(vector)
            ? [.. part.Select(entry => Math.Abs(entry) > 1e-12 * length ? entry / length : 0)]
            : null;
    }

    /// <summary>∂f/∂xⱼ. A quotient that changes with its step, as that of x³ at 0 does, is no slope.</summary>
    private static double[] Slopes(KnownDrift drift, double time, double[] state, int j)
    {
        double[] At(double shift)
        {
            double[] moved = [.. state], rate = new double[state.Length];
            moved[j] += shift;
            drift(time, moved, rate);
            return rate;
        }

        double nudge = 1e-4 * Math.Max(1, Math.Abs(state[j]));
        IEnumerable<double> Quotients(double step) => At(step).Zip(At(-step), (ahead, behind) => (ahead - behind) / (2 * step));
        return [.. Quotients(nudge).Zip(Quotients(2 * nudge), (near, far) => Math.Abs(far - near) < Math.Abs(near) / 4 ? near : 0)];
    }
}
