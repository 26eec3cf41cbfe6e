using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

/// <summary>No reported bound is beaten by the run that it describes, as judged from a full record of that run.</summary>
public class BoundsHoldTests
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
}
