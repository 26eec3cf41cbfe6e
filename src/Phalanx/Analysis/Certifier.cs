using Phalanx.Analysis.Certificates;
using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis;

/// <summary>
/// Says what can be claimed about one run. Pass <see cref="Observe"/> to the simulator, then its result to <see cref="Certify"/>.
/// It reads the true states and dynamics, changes nothing in the run, and its memory does not grow with the duration.
/// </summary>
/// <example>
/// <code>
/// Certifier certifier = new();
/// Certification claims = certifier.Certify(Simulator.Run(formation, certifier.Observe));
/// </code>
/// </example>
public sealed class Certifier
{
    private static readonly Claim[] FollowerClaims =
        [CriticCertificate.Claim, KoopmanLemma.Claim, ValueCertificates.Value, ValueCertificates.Settling, ValueCertificates.InverseOptimal];

    private Watch? _watch;

    /// <summary>Takes in one step.</summary>
    /// <exception cref="InvalidOperationException">A step was left out, or belongs to another run.</exception>
    public void Observe(Snapshot snapshot)
    {
        _watch ??= new(snapshot);
        if (snapshot.World != _watch.World || snapshot.Step != _watch.Steps)
        {
            throw new InvalidOperationException("A Certifier must observe every step of one run. Use a new one for each run.");
        }

        _watch.Record();
    }

    /// <summary>The certificates of the observed run. One that ended before its first step has none for its followers.</summary>
    public Certification Certify(RunResult result)
    {
        if (_watch is not { World: var world } watch)
        {
            const string Unseen = "No step of the run was observed.";
            return new([TeamCertificates.FormationError.Withheld(Unseen), TeamCertificates.Network.Withheld(Unseen)], []);
        }

        var followers = new IReadOnlyList<Certificate>[world.Followers.Length];
        world.Workers.ForEach(index => followers[index] = watch.Certify(index, result));
        return new([TeamCertificates.OfFormationError(world.Graph, result), TeamCertificates.OfNetwork(world, result, watch.Extent)], followers);
    }

    private sealed class Watch
    {
        private readonly AgentController?[] _controllers;
        private readonly HeldOutWindows?[] _windows;
        private readonly ValueTrace?[] _traces;
        private readonly Action<int> _close;
        private readonly Action<int> _record;

        public Watch(Snapshot first)
        {
            World = first.World;
            Extent = Linearization.ExtentOf(World);
            _controllers = [.. first.Followers.Select(follower => follower.Controller)];
            _windows = [.. World.Followers.Zip(_controllers, (body, controller) => controller is null ? null : new HeldOutWindows(body, controller))];
            _traces = [.. World.Followers.Zip(_controllers, (body, controller) => controller is null ? null : new ValueTrace(body, controller))];
            long steadyFrom = Clock.FirstStepFrom(0.6 * World.Formation.Steps, 1);
            _close = index => _windows[index]?.Close(World.Graph.HeardBy(index + 1), _windows);
            _record = index =>
            {
                _windows[index]?.Record(opensWindow: Steps % HeldOutWindows.Steps == 0);
                _traces[index]?.Record(Steps, World.Time, steadyFrom);
            };
        }

        public World World { get; }

        public double[] Extent { get; }

        public long Steps { get; private set; }

        public void Record()
        {
            if (Steps % HeldOutWindows.Steps == 0)
            {
                World.Workers.ForEach(_close);
            }

            World.Workers.ForEach(_record);
            Steps++;
        }

        public Certificate[] Certify(int index, RunResult result)
        {
            if (_controllers[index] is not { } controller || _windows[index] is not { } windows || _traces[index] is not { } trace)
            {
                return WithholdAll("The controller runs in another process, where its stack, model and critic cannot be read.");
            }

            return result.Status == RunStatus.Diverged
                ? WithholdAll("The run diverged, and every theorem assumes that it stays in a compact set.")
                : [CriticCertificate.Of(controller, World.Time), windows.Certify(), .. ValueCertificates.Of(World, World.Followers[index], controller, trace)];
        }

        private static Certificate[] WithholdAll(string reason) => [.. FollowerClaims.Select(claim => claim.Withheld(reason))];
    }
}
