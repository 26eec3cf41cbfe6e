using Phalanx.Control;
using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>
/// Gathers each follower's evidence as a run goes. A large team does not fit in the cache, so it is watched more thinly: after
/// the start only some windows are taken, and the value is followed, at every step, through the last 40% alone.
/// </summary>
internal sealed class TeamWatch
{
    private const int LargestWatchedInFull = 64;
    private const int EarlyWindows = 60;
    private const int LaterWindowStride = 12;
    private static readonly Claim[] Claims =
    [
        CriticCertificate.Claim, KoopmanLemma.Claim, ValueCertificates.Value, ValueCertificates.Settling, ValueCertificates.InverseOptimal,
    ];

    private readonly AgentController?[] _controllers;

    /// <summary>The true value of the χ that each controller acts on.</summary>
    private readonly double[][] _chi;
    private readonly HeldOutWindows?[] _windows;
    private readonly ValueTrace?[] _traces;
    private readonly Action<int> _close;
    private readonly Action<int> _record;
    private readonly bool _isThin;
    private readonly long _steadyFrom;

    public TeamWatch(Snapshot first)
    {
        World = first.World;
        Extent = Linearization.ExtentOf(World);
        Steady = new(World);
        _isThin = World.Followers.Length > LargestWatchedInFull;
        _steadyFrom = World.Formation.FirstSteadyStep;
        _controllers = [.. first.Followers.Select(follower => follower.Controller)];
        _chi = [.. World.Followers.Select(body => World.LoopGraph == World.Graph ? body.Chi : new double[body.Chi.Length])];
        _windows = [.. _controllers.Select((known, i) => known is null ? null : new HeldOutWindows(World.Followers[i], _chi[i], known))];
        _traces = [.. _controllers.Select((known, i) => known is null ? null : new ValueTrace(World.Followers[i], _chi[i], known))];
        _close = index => _windows[index]?.Close(World.LoopGraph.HeardBy(index + 1), _windows);
        _record = RecordFollower;
    }

    public World World { get; }

    /// <summary>The usual size of each state.</summary>
    public double[] Extent { get; }

    public SteadyWatch Steady { get; }

    /// <summary>The steps taken in so far.</summary>
    public long Steps { get; private set; }

    private bool FollowsValue => !_isThin || Steps >= _steadyFrom;

    /// <summary>Whether the safety stage changed any command in the last 40%, where the team's loop is judged.</summary>
    public bool IsOverruledAtRest { get; private set; }

    public void Record(Snapshot now)
    {
        for (int index = 0; index < _controllers.Length && Steps >= _steadyFrom && World.Formation.Controller.Safety.IsOn; index++)
        {
            IsOverruledAtRest |= now.Followers[index].SafetyState != SafetyState.Clear;
        }

        bool closes = Steps % HeldOutWindows.Steps == 0 && IsSampled(Steps - 1), records = IsSampled(Steps) || FollowsValue;
        for (int index = 0; index < _chi.Length && (closes || records) && World.LoopGraph != World.Graph; index++)
        {
            World.LoopError(index + 1, _chi[index]);
        }

        if (closes)
        {
            World.Workers.ForEach(_close);
        }

        if (records)
        {
            World.Workers.ForEach(_record);
        }

        Steady.Record();
        Steps++;
    }

    public Certificate[] Certify(int index, RunResult result)
    {
        if (_controllers[index] is not { } controller || _windows[index] is not { } windows || _traces[index] is not { } trace)
        {
            return WithholdAll("The controller runs in another process, where its stack, model and critic cannot be read.");
        }

        if (result.Status == RunStatus.Diverged)
        {
            return WithholdAll("The run diverged, and every theorem assumes that it stays in a compact set.");
        }

        Certificate critic = CriticCertificate.Of(controller, World.Time);
        if (result.Agents.ElementAtOrDefault(index) is { Interventions: > 0 })
        {
            return [critic, .. WithholdAll("The safety stage changed its commands, so the loop of this claim did not run.")[1..]];
        }

        Certificate start = Claim.Indirection(World.Formation, index + 1) is { } why ? KoopmanLemma.Claim.Withheld(why) : windows.Certify();
        return [critic, start, .. ValueCertificates.Of(World, World.Followers[index], controller, trace)];
    }

    private static Certificate[] WithholdAll(string reason) => [.. Claims.Select(claim => claim.Withheld(reason))];

    private bool IsSampled(long step) =>
        !_isThin || step / HeldOutWindows.Steps < EarlyWindows || step / HeldOutWindows.Steps % LaterWindowStride == 0;

    private void RecordFollower(int index)
    {
        bool isSampled = IsSampled(Steps);
        if (isSampled)
        {
            _windows[index]?.Record(opensWindow: Steps % HeldOutWindows.Steps == 0);
            _traces[index]?.RecordPeak();
        }

        if (FollowsValue)
        {
            _traces[index]?.RecordValue(World.Time, isSteady: Steps > _steadyFrom, samplesForcing: isSampled);
        }
    }
}
