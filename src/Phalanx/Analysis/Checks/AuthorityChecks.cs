using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>
/// Whether a follower that sits in its slot can stay there: the input u with gu = ẋ₀ + ḣ - f - dω must exist and fit in the limit,
/// with room left to cancel what an attacker injects.
/// </summary>
internal sealed class AuthorityChecks(World world, SlotPath path)
{
    /// <summary>The share of a state's rate that the inputs may be unable to supply, which allows for the difference quotient ḣ.</summary>
    private const double Unmatched = 1e-4;
    private readonly Formation _formation = world.Formation;
    private readonly Cholesky _cholesky = new(world.Formation.Inputs);
    private readonly double[] _missed = new double[world.Formation.States];
    private readonly double[] _size = new double[world.Formation.States];
    private Peak _holding;
    private Peak _injection;
    private Peak _combined;
    private Peak _unmatched;
    private Peak? _broken;

    public IEnumerable<Finding> Run()
    {
        foreach (FollowerBody body in world.Followers)
        {
            Array.Clear(_missed);
            Array.Clear(_size);
            ScheduledAttack[] attacks = [.. world.Attacks.Where(attack => attack.Hits(body.Id))];
            foreach (LeaderSample sample in path.Samples)
            {
                Sample(body, sample, attacks);
            }

            for (int j = 0; j < _missed.Length; j++)
            {
                _unmatched.Raise(_missed[j] > Unmatched * _size[j] ? _missed[j] : 0, body.Id, j, 0);
            }
        }

        yield return Holding();
        yield return Attack();
    }

    private Finding Holding()
    {
        const string Key = "holding";
        if (_broken is { } broken)
        {
            return Finding.Warning(
                Key, $"At t = {broken.Time:G4}, the leader, or the dynamics or attack at the slot of follower {broken.Id}, is not finite.",
                $"Mend the expression that overflows or divides by zero there, or shorten time.step if the leader's integration blows up.");
        }

        string span = path.IsCutShort ? FormattableString.Invariant($" Only times up to {path.Samples[^1].Time:G4} were sampled.") : "";
        return _holding.Size >= 1
            ? Finding.Warning(
                Key, $"Holding the slot takes {_holding.Describe()}.",
                $"Raise followers.input_limit more than {_holding.Size:G3} times, or give the leader and the offsets a gentler path.")
            : _unmatched is ( > 0 and var rate, var id, var state, _)
            ? Finding.Warning(
                Key,
                $"No input holds follower {id} in its slot: state {state + 1} is pushed off at a rate of up to {rate:G3}.",
                $"Make followers.offset and leader.drift a path that the follower can take; a moving position offset needs its velocity offset too.")
            : Finding.Passed(Key, $"Holding the slots takes at most {100 * _holding.Size:G3}% of an input's limit.{span}");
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

        if (_broken is not null)
        {
            return Finding.Skipped(Key, "Some samples are not finite.");
        }

        return _combined.Size < 1
            ? Finding.Passed(
                Key,
                $"The injection reaches {100 * _injection.Size:G3}% of an input's limit; with holding the slot, {100 * _combined.Size:G3}%.{others}")
            : Finding.Warning(
                Key,
                $"Cancelling the attack and holding the slot takes {_combined.Describe()}. No controller can do that.",
                $"Raise followers.input_limit more than {_combined.Size:G3} times, or weaken the attack.");
    }

    private void Sample(FollowerBody body, LeaderSample leader, ScheduledAttack[] attacks)
    {
        (Plant plant, int n, int m, double time) = (body.Plant, _formation.States, _formation.Inputs, leader.Time);
        Span<double> slot = stackalloc double[n], needed = stackalloc double[n], rate = stackalloc double[n], g = stackalloc double[n * m];
        Span<double> input = stackalloc double[m], injection = stackalloc double[m], signal = stackalloc double[m];
        Locate(_formation.Followers[body.Id - 1], leader, slot, needed);
        plant.InputMatrix(time, slot, g);
        plant.Drift(time, slot, rate);
        FindMiss(g, needed, rate);
        plant.Derivative(time, slot, input, rate);
        Dense.AddScaled(needed, -1, rate);
        LeastSquares(g, needed, input);
        double bound = 0;
        bool isAttacked = false;
        foreach (ScheduledAttack attack in attacks)
        {
            if (attack.IsOn(leader.Step) && attack.Attack is ActuatorAttack or WorstCaseAttack)
            {
                signal.Clear();
                (attack.Attack as ActuatorAttack)?.Signal(body.Id, time, slot, input, signal);
                Dense.AddScaled(injection, 1, signal);
                bound += (attack.Attack as WorstCaseAttack)?.Bound ?? 0;
                isAttacked = true;
            }
        }

        if (!Dense.IsFinite(needed) || !Dense.IsFinite(g) || !Dense.IsFinite(injection))
        {
            _broken ??= new() { Id = body.Id, Time = time };
            return;
        }

        for (int l = 0; l < m; l++)
        {
            _holding.Raise(body.Ranges[l].Use(input[l]), body.Id, l, time);
            _injection.Raise((Math.Abs(injection[l]) + bound) / body.Ranges[l].HalfWidth, body.Id, l, time);
            double combined = body.Ranges[l].Use(input[l] - injection[l]) + (bound / body.Ranges[l].HalfWidth);
            _combined.Raise(isAttacked ? combined : 0, body.Id, l, time);
        }
    }

    /// <summary>The slot x₀ + h and its rate. The difference for ḣ looks ahead only, since an offset need not exist before t = 0.</summary>
    private void Locate(Follower follower, LeaderSample leader, Span<double> slot, Span<double> rate)
    {
        leader.Rate.CopyTo(rate);
        double nudge = 0.01 * _formation.Step;
        ReadOnlySpan<double> stencil = [2, -0.5];
        Span<double> ahead = stackalloc double[slot.Length];
        follower.OffsetAt(leader.Time, slot);
        for (int k = 0; k < stencil.Length && follower.MovingOffset is not null; k++)
        {
            follower.OffsetAt(leader.Time + ((k + 1) * nudge), ahead);
            Dense.AddScaled(ahead, -1, slot);
            Dense.AddScaled(rate, stencil[k] / nudge, ahead);
        }

        Dense.AddScaled(slot, 1, leader.State);
    }

    /// <summary>
    /// Notes the part of the slot's rate that neither the drift nor any input supplies. A disturbance there is no design fault.
    /// </summary>
    private void FindMiss(ReadOnlySpan<double> g, ReadOnlySpan<double> slotRate, ReadOnlySpan<double> drift)
    {
        Span<double> miss = stackalloc double[slotRate.Length], input = stackalloc double[_formation.Inputs];
        slotRate.CopyTo(miss);
        Dense.AddScaled(miss, -1, drift);
        LeastSquares(g, miss, input);
        Dense.AddProduct(miss, -1, g, input);
        for (int j = 0; j < miss.Length; j++)
        {
            _missed[j] = Math.Max(_missed[j], Math.Abs(miss[j]));
            _size[j] = Math.Max(_size[j], Math.Abs(slotRate[j]) + Math.Abs(drift[j]) + (1e-4 * Dense.MaxAbs(drift)));
        }
    }

    private void LeastSquares(ReadOnlySpan<double> g, ReadOnlySpan<double> target, Span<double> input)
    {
        int m = input.Length;
        Span<double> gram = stackalloc double[m * m];
        for (int at = 0; at < g.Length; at++)
        {
            Dense.AddScaled(gram.Slice(at % m * m, m), g[at], g.Slice(at / m * m, m));
        }

        Dense.AddToDiagonal(gram, m, 1e-300);
        input.Clear();
        if (_cholesky.Factor(gram, m, jitter: 1e-12))
        {
            Dense.TransposedProduct(input, g, target);
            _cholesky.Solve(input);
        }
    }

    /// <summary>The largest value so far, and where it was found.</summary>
    private record struct Peak(double Size, int Id, int Index, double Time)
    {
        public readonly string Describe() =>
            FormattableString.Invariant($"{100 * Size:F0}% of the limit of input {Index + 1}, for follower {Id} at t = {Time:G4}");

        public void Raise(double size, int id, int index, double time) => this = size > Size ? new(size, id, index, time) : this;
    }
}
