using Phalanx.Analysis.Certificates;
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
    private TeamWatch? _watch;

    /// <summary>Takes in one step.</summary>
    /// <exception cref="InvalidOperationException">A step was left out, or belongs to another run.</exception>
    public void Observe(Snapshot snapshot)
    {
        _watch ??= new(snapshot);
        if (snapshot.World != _watch.World || snapshot.Step != _watch.Steps)
        {
            throw new InvalidOperationException("A Certifier must observe every step of one run. Use a new one for each run.");
        }

        _watch.Record(snapshot);
    }

    /// <summary>The certificates of the observed run. One that ended before its first step has none for its followers.</summary>
    public Certification Certify(RunResult result)
    {
        if (_watch is not { World: var world } watch)
        {
            const string Unseen = "No step of the run was observed.";
            return new([FormationErrorCertificate.Claim.Withheld(Unseen), NetworkCertificate.Claim.Withheld(Unseen)], []);
        }

        var followers = new IReadOnlyList<Certificate>[world.Followers.Length];
        world.Workers.ForEach(index => followers[index] = watch.Certify(index, result));
        Certificate formationError = FormationErrorCertificate.Of(world, result, watch.Steady);
        Certificate network = watch.IsOverruledAtRest
            ? NetworkCertificate.Claim.Withheld("The safety stage changed commands in the last 40% of the run, so this loop did not run.")
            : NetworkCertificate.Of(world, result, watch.Steady, watch.Extent);
        return new([formationError, network], followers);
    }
}
