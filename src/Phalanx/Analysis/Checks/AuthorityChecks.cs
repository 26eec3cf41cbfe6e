using MathNet.Numerics.LinearAlgebra;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.Analysis.Checks;

/// <summary>
/// Whether a follower that sits in its slot can stay there: the input u with gu = ẋ₀ + ḣ - f - dω must exist and fit in its range,
/// with room left to cancel what an attacker injects.
/// </summary>
internal sealed class AuthorityChecks(World world, SlotPath path)
{
    /// <summary>The share of a state's rate that the inputs may be unable to supply, which allows for the difference quotient ḣ.</summary>
    private const double Unmatched = 1e-4;

    /// <summary>A slot counts as held if a state this near it can be, as a share of one follower's part of the settling radius.</summary>
    private const double Negligible = 0.1;
    private readonly Formation _formation = world.Formation;
    private readonly double[] _extent = Linearization.ExtentOf(world);
    private Demand _holding;
    private Demand _combined;
    private double _injection;
    private (double Rate, int Id, int State, double Time) _unmatched;
    private (int Id, double Time)? _broken;

    private string ShareOf => _formation.HasSymmetricRanges ? "an input's limit" : "the way from mid-range to an end";

    public IEnumerable<Finding> Run()
    {
        foreach (FollowerBody body in world.Followers)
        {
            ScheduledAttack[] attacks = [.. world.Attacks.Where(attack => attack.Hits(body.Id))];
            SlotDynamics[] samples = [.. path.Samples.Select(leader => new SlotDynamics(world, body.Id, leader, attacks: []))];
            foreach ((SlotDynamics clean, LeaderSample leader) in samples.Zip(path.Samples))
            {
                Sample(body.Id, clean, attacks.Length == 0 ? clean : new(world, body.Id, leader, attacks));
            }

            FindUnmatched(body.Id, samples);
        }

        yield return Holding();
        yield return Attack();
    }

    /// <summary>The part of the slot's rate that neither the drift nor any input supplies. A disturbance there is no fault.</summary>
    private static double[] Miss(SlotDynamics dynamics, Span<double> drift)
    {
        double[] miss = [.. dynamics.SlotRate];
        dynamics.Drift(drift);
        Dense.AddScaled(miss, -1, drift);
        dynamics.KeepUnmatched(miss);
        return miss;
    }

    /// <summary>Whether a command under attack does to the machine what the holding input does without one.</summary>
    private static bool Cancels(SlotDynamics clean, double[] holding, SlotDynamics attacked, double[] command)
    {
        int n = clean.Slot.Length;
        Span<double> wanted = stackalloc double[n], left = stackalloc double[n], idle = stackalloc double[n];
        clean.ErrorRate(clean.Slot, holding, wanted);
        attacked.ErrorRate(clean.Slot, command, left);
        attacked.ErrorRate(clean.Slot, new double[command.Length], idle);
        Dense.AddScaled(left, -1, wanted);
        return Dense.Norm(left) <= Unmatched * (Dense.Norm(idle) + Dense.Norm(clean.SlotRate));
    }

    private Finding Holding()
    {
        const string Key = "holding";
        if (_broken is { } broken)
        {
            return Finding.Warning(
                Key, $"At t = {broken.Time:G4}, the leader, or the dynamics or attack at the slot of follower {broken.Id}, is not finite.",
                $"Correct the expression that overflows or divides by zero there, or shorten time.step if the leader's path diverges.");
        }

        string span = path.IsCutShort ? Invariant($" Only times up to {path.Samples[^1].Time:G4} were sampled.") : "";
        return _holding.Use >= 1
            ? Finding.Warning(
                Key, $"Holding the slot takes {_holding.Describe()}.",
                $"{_holding.Remedy()}, or give the leader and the offsets a gentler path.").Try(Wider(_holding))
            : _unmatched is ( > 0 and var rate, var id, var state, var time)
            ? Finding.Warning(
                Key,
                $"No input holds follower {id} in its slot: state {state + 1} is pushed off at a rate of up to {rate:G3} (t = {time:G4}).",
                $"Make followers.offset and leader.drift a feasible path; a moving position offset needs its velocity offset too.")
            : Finding.Passed(Key, $"Holding the slots takes at most {100 * _holding.Use:G3}% of {ShareOf}.{span}");
    }

    private Finding Attack()
    {
        const string Key = "attack";
        string others = _formation.Attacks.Any(attack => attack is SensorAttack or MessageAttack)
            ? " Attacks on sensors and links are not judged."
            : "";
        if (!_formation.Attacks.Any(attack => attack is ActuatorAttack or WorstCaseAttack))
        {
            return Finding.Skipped(Key, "No attack acts on the actuators." + others);
        }

        return _broken is not null ? Finding.Skipped(Key, "Some samples are not finite.")
            : _combined.Use < 1 ? Finding.Passed(
                Key,
                $"The injection reaches {100 * _injection:G3}% of {ShareOf}; with holding the slot, {100 * _combined.Use:G3}%.{others}")
            : double.IsInfinity(_combined.Use) ? Finding.Warning(
                Key, $"No command was found that holds follower {_combined.Id} in its slot under the attack at t = {_combined.Time:G4}.",
                $"The signal takes away the command's effect. Weaken the attack.")
            : Finding.Warning(
                Key, $"Cancelling the attack and holding the slot takes {_combined.Describe()}. No controller can do that.",
                $"{_combined.Remedy()}, or weaken the attack.").Try(Wider(_combined));
    }

    /// <summary>Feedback needs room too, so it is half as much again as the demand.</summary>
    private FormattableString[] Wider(Demand demand) =>
        _formation.Followers.SelectMany(follower => follower.Ranges).Distinct().ToArray() is [{ Middle: 0 } range]
            ? [$"followers.input_limit={1.5 * demand.Use * range.High:G3}"]
            : [];

    private void Sample(int id, SlotDynamics clean, SlotDynamics attacked)
    {
        double[] holding = clean.HoldingInput();
        Span<double> injection = stackalloc double[holding.Length];
        attacked.Injection(clean.Slot, holding, injection);
        if (!Dense.IsFinite(holding) || !Dense.IsFinite(injection))
        {
            _broken ??= (id, clean.Time);
            return;
        }

        _holding = _holding.Raised(id, clean, PastDeadZone(id, holding, holding));
        if (!attacked.IsAttacked)
        {
            return;
        }

        double[] command = attacked.HoldingInput();
        _combined = Cancels(clean, holding, attacked, command)
            ? _combined.Raised(id, attacked, PastDeadZone(id, command, holding))
            : _combined with { Use = double.PositiveInfinity, Id = id, Time = clean.Time };
        for (int l = 0; l < holding.Length; l++)
        {
            _injection = Math.Max(_injection, (Math.Abs(injection[l]) + attacked.WorstInjection) / clean.Ranges[l].HalfWidth);
        }
    }

    /// <summary>A command with what the dead zone takes from it, when the plant is to get the holding input.</summary>
    private double[] PastDeadZone(int id, double[] command, double[] holding) => [.. command.Select((value, l) =>
    {
        double zone = _formation.ActuatorOf(id).DeadZoneOf(l);
        return Math.Abs(holding[l]) > Unmatched * zone ? value + Math.CopySign(zone, holding[l]) : value;
    })];

    private void FindUnmatched(int id, SlotDynamics[] samples)
    {
        int n = _formation.States;
        double[] drift = new double[n], size = new double[n];
        var worst = new (double Rate, SlotDynamics Sample)[n];
        foreach (SlotDynamics sample in samples)
        {
            double[] miss = Miss(sample, drift);
            for (int j = 0; j < n; j++)
            {
                worst[j] = Math.Abs(miss[j]) > worst[j].Rate ? (Math.Abs(miss[j]), sample) : worst[j];
                size[j] = Math.Max(size[j], Math.Abs(sample.SlotRate[j]) + Math.Abs(drift[j]) + (1e-4 * Dense.MaxAbs(drift)));
            }
        }

        foreach ((int j, (double rate, SlotDynamics sample)) in worst.Index())
        {
            if (rate > Math.Max(Unmatched * size[j], _unmatched.Rate) && !IsNearlyHeld(sample))
            {
                _unmatched = (rate, id, j, sample.Time);
            }
        }
    }

    /// <summary>Whether a state beside the slot can be held, as when the slot is an equilibrium that was rounded.</summary>
    private bool IsNearlyHeld(SlotDynamics dynamics)
    {
        int n = _formation.States;
        Linearization plant = Linearization.At(dynamics, new double[n], dynamics.HoldingInput(), _extent);
        if (!plant.IsFinite)
        {
            return false;
        }

        double[][] columns = [.. Enumerable.Range(0, n).Select(j => Enumerable.Range(0, n).Select(i => plant.A[(i * n) + j]).ToArray())];
        Array.ForEach(columns, column => dynamics.KeepUnmatched(column));
        Matrix<double> slope = CreateMatrix.DenseOfColumnArrays(columns);
        Vector<double> miss = CreateVector.Dense(Miss(dynamics, new double[n])), shift = slope.PseudoInverse() * miss;
        return ((slope * shift) - miss).L2Norm() <= 1e-3 * miss.L2Norm()
            && shift.L2Norm() <= Negligible * _formation.SettlingRadius / Math.Sqrt(world.Followers.Length);
    }

    /// <summary>The command that has gone farthest toward an end of its range, or beyond it.</summary>
    private readonly record struct Demand(double Use, int Id, int Input, double Time, InputRange Range, double Command)
    {
        public Demand Raised(int id, SlotDynamics dynamics, double[] command)
        {
            Demand most = this;
            foreach ((int l, InputRange range) in dynamics.Ranges.Index())
            {
                double use = dynamics.Use(command, l);
                double reach = command[l] + Math.CopySign(dynamics.WorstInjection, command[l] - range.Middle);
                most = use > most.Use ? new(use, id, l, dynamics.Time, range, reach) : most;
            }

            return most;
        }

        public string Describe()
        {
            string amount = Range.Middle == 0
                ? Invariant($"{100 * Use:F0}% of the limit of input {Input + 1}")
                : Invariant($"{Command + 0:G4} of input {Input + 1}, whose range is {Range.Low:G4} to {Range.High:G4}");
            return Invariant($"{amount}, for follower {Id} at t = {Time:G4}");
        }

        public string Remedy() => Range.Middle == 0
            ? Invariant($"Raise followers.input_limit more than {Use:G3} times")
            : Invariant($"Widen followers.input_range past {Command + 0:G4}");
    }
}
