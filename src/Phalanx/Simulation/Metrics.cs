using Phalanx.Games;

namespace Phalanx.Simulation;

/// <summary>Accumulates a run's figures from the true states, in fixed memory.</summary>
internal sealed class Metrics(World world, ITeam? team = null)
{
    /// <summary>A team that settles after this share of the run has not been seen to stay.</summary>
    private const double LastMoments = 0.95;
    private const double NearMiss = 0.1;
    private readonly Formation _formation = world.Formation;
    private readonly int[] _positions = [.. world.Formation.Positions is [_, ..] named ? named : Enumerable.Range(0, world.Leader.Length)];
    private readonly ClosestPair _separation =
        new([.. world.Followers.Select(body => body.State)], [.. world.Formation.Positions], isPath: true);
    private readonly Clearances _clearances = new(world.Formation, [.. world.Followers.Select(body => body.State)], isPath: true);
    private readonly Breaches _breaches = new(world);
    private readonly Prices[] _prices = Prices.Of(world.Formation);
    private readonly long _steadyFrom = world.Formation.FirstSteadyStep;
    private readonly double _initialError = world.Error;
    private readonly double? _initialSpacing = Ways.Now(world)?.Distance;
    private readonly Share[] _shares = new Share[world.Followers.Length];
    private readonly double[] _costs = new double[world.Followers.Length];

    /// <summary>For each follower, the sum over the steps of χ² in the positions.</summary>
    private readonly double[] _energies = new double[world.Followers.Length];
    private Action<int>? _assess;
    private long _sent, _recorded;
    private double? _settlingTime;
    private double _steadyError, _lateError;
    private double _positionError;

    /// <summary>The last time, in the last 40%, at which a follower was farther than the settling radius from its slot.</summary>
    private double? _lastAstray;
    private double _cost;
    private double _effort;
    private double _peakInput;
    private double _lastStateCost, _lastUtility, _lastCommands;

    private bool HasCollided =>
        _separation.Closest?.Distance < _formation.Controller.Safety.Distance
        || _clearances.Least?.Distance < _formation.Controller.Safety.Distance;

    /// <summary>When the state cost first had no value, though the errors had.</summary>
    public double? CostUndefinedFrom { get; private set; }

    private bool IsUnsafe => HasCollided || _breaches.HasAny;

    /// <summary>Takes in the present step, once its commands are set.</summary>
    public void Record()
    {
        _assess ??= Assess;
        world.Workers.ForEach(_assess);
        double stateCost = 0, utility = 0, commands = 0, distance = 0;
        bool haveAllArrived = true;
        foreach (ref Share share in _shares.AsSpan())
        {
            stateCost += share.StateCost;
            utility += share.Utility;
            commands += share.Commands;
            distance = Math.Max(distance, share.Distance);
            haveAllArrived &= share.HasArrived;
            _sent += share.HasSent ? 1 : 0;
            _peakInput = Math.Max(_peakInput, share.PeakInput);
        }

        _recorded += _shares.Length;

        // The trapezoid rule for Q(χ), and exact for the held commands.
        _cost += world.Step == 0 ? 0 : world.Formation.Step * (((_lastStateCost + stateCost) / 2) + _lastUtility);
        _lastStateCost = stateCost;
        CostUndefinedFrom ??= double.IsNaN(stateCost) ? world.Time : null;
        _lastUtility = utility;
        _effort += world.Formation.Step * _lastCommands;
        _lastCommands = commands;
        bool isWithin = _formation.Tolerance is not null ? haveAllArrived : world.Error <= _formation.SettlingRadius;
        _settlingTime = isWithin ? _settlingTime ?? world.Time : null;
        _separation.Observe(world.Time);
        _clearances.Observe(world.Time, world.Leader);
        _breaches.Observe();
        if (world.Step >= _steadyFrom)
        {
            _steadyError = Math.Max(_steadyError, world.Error);
            _lateError = Math.Max(_lateError, 2 * world.Step >= _steadyFrom + _formation.Steps ? world.Error : 0);
            _positionError = Math.Max(_positionError, distance);
            _lastAstray = distance > _formation.SettlingRadius ? world.Time : _lastAstray;
        }
    }

    /// <summary>A follower's cost up to the present step, before that step is recorded.</summary>
    public double CostUntilNow(int index) => CostUntilNow(index, _prices[index].StateCost.At(world.Followers[index].Chi));

    public RunResult Result(RunFailure? failure) => new()
    {
        Status = failure is not null ? RunStatus.Diverged
            : HasCollided ? RunStatus.Collided
            : _breaches.HasAny ? RunStatus.OutOfBounds
            : _settlingTime is null ? RunStatus.Unsettled
            : RunStatus.Settled,
        SettlingTime = failure is null && !IsUnsafe ? _settlingTime : null,
        SteadyError = failure is null ? _steadyError : null,
        PositionError = failure is null ? _positionError : null,

        // The slots are reached a little after χ is small, so the first half of the time since then is not held against a team.
        IsOutOfPlace = failure is null && !IsUnsafe && _formation.Tolerance is null && _lastAstray >= (_settlingTime + world.Time) / 2,
        HasSettledLate = failure is null && !IsUnsafe && _settlingTime > LastMoments * _formation.Duration,
        HasMetDeadline = _formation.Controller.Deadline is not { } deadline ? null
            : failure is not null || IsUnsafe ? false
            : world.Time < deadline ? null
            : _settlingTime <= deadline,
        MinSeparation = _separation.Closest,
        MinClearance = _clearances.Least,
        HasCollided = _formation.Controller.Safety.Distance is null ? null : HasCollided,
        Breach = _breaches.Worst,
        PeakSpeed = _breaches.PeakSpeed,
        HasNearMiss = _formation.Controller.Safety.Distance is null && _separation.Closest?.Distance / NearMiss is { } spacing
            && spacing < _initialSpacing && spacing < Ways.Slots(world)?.Distance,
        Arrived = (double)world.Followers.Count(HasArrived) / world.Followers.Length,
        InitialError = _initialError,
        FinalError = world.Error,
        LastError = _lateError,
        Cost = _cost,
        Costs = _costs,
        Effort = _effort,
        MessagesSent = _recorded == 0 ? 0 : (double)_sent / _recorded,
        Amplification = failure is null ? Amplification() : null,
        PeakInput = _peakInput,
        Failure = failure,
    };

    private void Assess(int index)
    {
        FollowerBody body = world.Followers[index];
        double utility = 0, commands = 0, peak = 0;
        (StateCost price, double[] r) = _prices[index];
        for (int l = 0; l < r.Length; l++)
        {
            utility += r[l] * Effort(body.Command[l], body.Ranges[l]);
            commands += Math.Abs(body.Command[l]);
            peak = Math.Max(peak, Math.Abs(body.Command[l]));
        }

        bool hasArrived = _formation.Tolerance is not null && HasArrived(body);
        double stateCost = price.At(body.Chi);
        foreach (int j in _positions)
        {
            _energies[index] += body.Chi[j] * body.Chi[j];
        }

        _costs[index] = CostUntilNow(index, stateCost);
        double distance = world.Step >= _steadyFrom ? Distance(body) : 0;
        _shares[index] = new(stateCost, utility, commands, peak, distance, hasArrived, team?.HasSent(index) ?? true);
    }

    /// <summary>An error that is no more than round-off has no ratio to speak of.</summary>
    private double? Amplification()
    {
        double least = 1e-18 * _energies.Max(), noise = Math.Pow(1e-12 * _formation.SettlingRadius, 2) * _recorded;
        return _energies.Zip(_energies.Skip(1)).Where(pair => pair.First > Math.Max(least, noise))
            .Max(pair => (double?)pair.Second / pair.First);
    }

    private double CostUntilNow(int index, double stateCost) =>
        world.Step == 0 ? 0 : _costs[index] + (_formation.Step * (((_shares[index].StateCost + stateCost) / 2) + _shares[index].Utility));

    public bool HasArrived(FollowerBody body)
    {
        if (_formation.Tolerance is not { } tolerance)
        {
            return Distance(body) <= _formation.SettlingRadius;
        }

        bool isWithin = true;
        for (int j = 0; j < tolerance.Length; j++)
        {
            isWithin &= Math.Abs(world.ErrorOf(body.Id, j)) <= tolerance[j];
        }

        return isWithin;
    }

    private double Distance(FollowerBody body)
    {
        double square = 0;
        foreach (int j in _positions)
        {
            double error = world.ErrorOf(body.Id, j);
            square += error * error;
        }

        return Math.Sqrt(square);
    }

    /// <summary>ū is the end of the range on the command's own side of zero.</summary>
    private static double Effort(double command, InputRange range) =>
        command == 0 ? 0 : Saturation.EffortOfCommand(command, command > 0 ? range.High : -range.Low);

    /// <summary>One follower's part in a step's figures. Threads work these out, and one adds them up in order.</summary>
    private readonly record struct Share(
        double StateCost, double Utility, double Commands, double PeakInput, double Distance, bool HasArrived, bool HasSent);

    /// <summary>A follower's cost. Those that have the team's share one.</summary>
    private sealed record Prices(StateCost StateCost, double[] R)
    {
        public static Prices[] Of(Formation formation)
        {
            Prices Price(CostOptions cost) => new(new(cost, formation.States), cost.R.ToDiagonal(formation.Inputs, "cost.R"));
            Prices shared = Price(formation.Controller.Cost);
            return [.. formation.Followers.Select(follower => follower.Cost is { } own ? Price(own) : shared)];
        }
    }
}
