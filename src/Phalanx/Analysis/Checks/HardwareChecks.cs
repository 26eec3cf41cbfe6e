using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>The checks on missing sensors, a nominal g and a rate limit. Each is made only for a formation that has such a thing.</summary>
internal sealed class HardwareChecks(World world, SlotPath path)
{
    /// <summary>The factor, either way, by which an input's gain may differ from the one told and still be learned.</summary>
    private const double LearnableFactor = 2;

    /// <summary>The share of a column of g that may point another way than the one told.</summary>
    private const double LargestSkew = 0.2;
    private readonly Formation _formation = world.Formation;
    private readonly LeaderSample[] _instants = Observability.Instants(path);
    private readonly int[] _ids = [.. world.Formation.Ids];

    public IEnumerable<Finding> Run()
    {
        if (_formation.Unmeasured.Length > 0)
        {
            yield return Observable();
        }

        if (_formation.Followers.Any(follower => follower.NominalInputMatrix is not null))
        {
            yield return InputGain();
        }

        if (_formation.Actuators.Any(actuator => actuator.HasRateLimit))
        {
            yield return RateLimit();
        }
    }

    private Finding Observable()
    {
        const string Key = "observable";
        foreach (LeaderSample instant in _instants)
        {
            foreach (int id in _ids)
            {
                if (Observability.HiddenAt(_formation, id, instant) is [int state, ..])
                {
                    return Finding.Warning(
                        Key,
                        $"At t = {instant.Time:G4}, follower {id} cannot observe state {state + 1} in its slot; its estimate may drift.",
                        $"Add a sensor for it to model.measured, or keep the slot where followers.nominal_drift shows it.");
                }
            }
        }

        return Finding.Passed(Key, $"The unmeasured states can be observed through followers.nominal_drift, linearised about the slots.");
    }

    private Finding InputGain()
    {
        const string Key = "input_gain";
        Column[] columns = [.. _ids.SelectMany(id => _instants.SelectMany(instant => Columns(id, instant)))];
        if (columns.Length == 0)
        {
            return Finding.Skipped(Key, "No input has a finite effect in the slots.");
        }

        Column skewed = columns.MaxBy(column => column.Skew);
        Column farthest = columns.MaxBy(column => Math.Abs(Math.Log(Math.Max(column.Factor, 0))));
        (double least, double most) = (columns.Min(column => column.Factor), columns.Max(column => column.Factor));
        return skewed.Skew > LargestSkew
            ? Finding.Warning(
                Key,
                $"Input {skewed.Input + 1} of follower {skewed.Id} is {100 * skewed.Skew:F0}% out of its nominal direction.",
                $"Correct followers.nominal_input_matrix. A controller learns one factor for each input, and no direction.")
            : least < (1 - 1e-9) / LearnableFactor || most > (1 + 1e-9) * LearnableFactor
            ? Finding.Warning(
                Key, $"Input {farthest.Input + 1} of follower {farthest.Id} is {farthest.Factor:G3} times as strong as nominal.",
                $"Bring followers.nominal_input_matrix within a factor of {LearnableFactor} of the true g, with its sign.")
            : Finding.Passed(Key, $"The inputs are {least:G3} to {most:G3} times as strong as nominal. The checks below use the true g.");
    }

    /// <summary>Each column of the true g in a slot, against the one told.</summary>
    private IEnumerable<Column> Columns(int id, LeaderSample instant)
    {
        SlotDynamics dynamics = new(world, id, instant, attacks: []);
        int m = _formation.Inputs;
        double[] actual = dynamics.InputMatrix(dynamics.Slot, new double[m]), nominal = new double[actual.Length];
        _formation.Followers[id - 1].ToldInputMatrix(instant.Time, dynamics.Slot, nominal);
        for (int l = 0; l < m; l++)
        {
            double[] column = [.. actual.Where((_, at) => at % m == l)], told = [.. nominal.Where((_, at) => at % m == l)];
            double length = Dense.Norm(column), factor = Dense.Norm(told) > 0 ? Dense.Dot(column, told) / Dense.Dot(told, told) : 1;
            Dense.AddScaled(column, -factor, told);
            if (double.IsFinite(length + factor) && length + Dense.Norm(told) > 0)
            {
                yield return new(id, l, factor, length > 0 ? Dense.Norm(column) / length : 0);
            }
        }
    }

    /// <summary>The mean slope between two samples is never more than the steepest one, so a warning is sure and a pass is not.</summary>
    private Finding RateLimit()
    {
        const string Key = "rate_limit";
        (double Share, int Id, int Input, double Time) steepest = default;
        foreach (int id in _ids)
        {
            (double Time, double[] Input)[] holding =
                [.. path.Samples.Select(sample => (sample.Time, new SlotDynamics(world, id, sample, attacks: []).HoldingInput()))];
            foreach (((double from, double[] before), (double to, double[] after)) in holding.Zip(holding.Skip(1)))
            {
                for (int l = 0; l < before.Length; l++)
                {
                    double share = Math.Abs(after[l] - before[l]) / (to - from) / _formation.ActuatorOf(id).RateLimitOf(l);
                    steepest = share > steepest.Share ? (share, id, l, from) : steepest;
                }
            }
        }

        (double most, int follower, int input, double time) = steepest;
        return most < 1
            ? Finding.Passed(Key, $"Holding the slots takes {100 * most:G3}% of a rate limit, at the most that was sampled.")
            : Finding.Warning(
                Key,
                $"At t = {time:G4}, holding follower {follower} in its slot takes {100 * most:F0}% of the rate limit of input {input + 1}.",
                $"Raise actuator.rate_limit more than {most:G3} times, or give the leader and the offsets a gentler path.");
    }

    /// <summary>The true column is the factor times the told one, and a rest whose share of its length is the skew.</summary>
    private readonly record struct Column(int Id, int Input, double Factor, double Skew);
}
