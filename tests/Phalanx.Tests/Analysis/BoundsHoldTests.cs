using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;
using Xunit.Abstractions;

namespace Phalanx.Tests.Analysis;

/// <summary>No reported bound is beaten by the run that it describes, as judged from a full record of that run.</summary>
public class BoundsHoldTests(ITestOutputHelper output)
{
    private readonly BoundAudit _audit = new();

    [Fact]
    public void OnThePapersExample()
    {
        Certification claims = _audit.Run(PaperExample.Create() with { Duration = 80 });
        Assert.All(["formation_error", "critic"], key => Assert.Equal(Standing.Proven, claims.Find(key).Standing));
        Assert.Equal(Standing.Estimated, claims.Find("network").Standing);
        Assert.True(_audit.ExpiredBounds > 0);
        _audit.Run(PaperExample.Create(scale: 2.5));
        _audit.Run(PaperExample.Create(controller: PaperExample.WeakStart));
        _audit.Run(PaperExample.Create(attackSize: 100));
        _audit.Run(PaperExample.Create() with
        {
            MeasurementNoise = [0.05, 0.05, 0.05, 0.05],
            Attacks = [new DropoutAttack(0.5) { Start = 12 }],
        });
        _audit.Run(PaperExample.Create() with
        {
            Attacks = [new SensorAttack((_, _, _, _, signal) => signal[0] = 9) { Start = 24, Targets = [2] }],
        });
    }

    [Fact]
    public void OnATeamThatIsWatchedThinly()
    {
        ControllerOptions controller = new() { Kind = ControllerKind.Riccati, Cost = new() { Kappa1 = 0.3, Kappa2 = 0.01 } };
        Certification claims =
            _audit.Run(Rigs.Scalar(-0.2, controller, Phalanx.Graphs.Graph.LeaderOnly(70), limit: 1000) with { Duration = 6 });
        Assert.Equal(70, _audit.SettlingBounds);
        Assert.Equal(3.6, claims.Find("settling").Number("from"), 1e-9);
        Assert.InRange(claims.Find("koopman").Number("rho"), 0, 0.01);
    }

    [Fact]
    public void OnRandomProblems()
    {
        for (int seed = 0; seed < 16; seed++)
        {
            // The two powers are sized to be a tenth of the cheapest state's cost at the initial error.
            Formation formation = new RandomProblem(seed).Formation;
            double size = new World(formation, 1).Error;
            double cost = 0.1 * size * size * formation.Controller.Cost.Q.ToDiagonal(formation.States, "Q").Min();
            (double kappa1, double kappa2) = (cost / Math.Pow(size, 1.3), cost / Math.Pow(size, 2.7));
            _audit.Run(formation with
            {
                Controller = new() { Cost = formation.Controller.Cost with { Kappa1 = kappa1, Kappa2 = kappa2 } },
            });
        }

        output.WriteLine($"{_audit.SettlingBounds} settling bounds, {_audit.ExpiredBounds} of which expired within the run");
        Assert.True(_audit.SettlingBounds >= 5, $"Only {_audit.SettlingBounds} settling bounds were put to the test.");
    }
}
