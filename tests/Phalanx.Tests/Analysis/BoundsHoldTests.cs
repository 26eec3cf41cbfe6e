using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;
using Xunit.Abstractions;

namespace Phalanx.Tests.Analysis;

/// <summary>No reported bound is beaten by the run that it describes, as judged from a full record of that run.</summary>
public class BoundsHoldTests(ITestOutputHelper output)
{
    private int _settlingBounds;
    private int _expiredBounds;

    [Fact]
    public void OnThePapersExample()
    {
        Certification claims = Audit(PaperExample.Create() with { Duration = 80 });
        Assert.All(["formation_error", "network", "critic"], key => Assert.Equal(Standing.Proven, claims.Find(key).Standing));
        Assert.True(_expiredBounds > 0);
        Audit(PaperExample.Create(scale: 2.5));
        Audit(PaperExample.Create(controller: PaperExample.WeakStart));
        Audit(PaperExample.Create(controller: PaperExample.PrintedLaw));
        Audit(PaperExample.Create(attackSize: 100));
        Audit(PaperExample.Create() with { MeasurementNoise = [0.05, 0.05, 0.05, 0.05], Attacks = [new DropoutAttack(0.5) { Start = 12 }] });
        Audit(PaperExample.Create() with { Attacks = [new SensorAttack((_, _, _, _, signal) => signal[0] = 9) { Start = 24, Targets = [2] }] });
    }

    [Fact]
    public void OnThePlantsWithKnownAnswers() =>
        Assert.All([KnownAnswers.F16, KnownAnswers.Diesel, KnownAnswers.NonlinearHjb, KnownAnswers.NonlinearHji], formation => Audit(formation));

    [Fact]
    public void OnATeamThatIsWatchedThinly()
    {
        ControllerOptions controller = new() { Kind = ControllerKind.Riccati, Cost = new() { Kappa1 = 0.3, Kappa2 = 0.01 } };
        Certification claims = Audit(Rigs.Scalar(-0.2, controller, Graphs.Graph.LeaderOnly(70), limit: 1000) with { Duration = 6 });
        Assert.Equal(70, _settlingBounds);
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
            double size = new World(formation, 1).Error, cost = 0.1 * size * size * formation.Controller.Cost.Q.ToDiagonal(formation.States, "Q").Min();
            Audit(formation with
            {
                Controller = new() { Cost = formation.Controller.Cost with { Kappa1 = cost / Math.Pow(size, 1.3), Kappa2 = cost / Math.Pow(size, 2.7) } },
            });
        }

        output.WriteLine($"{_settlingBounds} settling bounds, {_expiredBounds} of which expired within the run");
        Assert.True(_settlingBounds >= 5, $"Only {_settlingBounds} settling bounds were put to the test.");
    }

    private Certification Audit(Formation formation)
    {
        Certifier certifier = new();
        List<(double Time, double Error, double[][] Chi)> record = [];
        AgentController[] controllers = [];
        RunResult result = Simulator.Run(formation, snapshot =>
        {
            certifier.Observe(snapshot);
            controllers = snapshot.Step == 0 ? [.. snapshot.Followers.Select(follower => follower.Controller!)] : controllers;
            double square = snapshot.Followers.Sum(follower => Enumerable.Range(0, formation.States)
                .Sum(j => Math.Pow(follower.State[j] - snapshot.Leader[j] - follower.Offset[j], 2)));
            record.Add((snapshot.Time, Math.Sqrt(square), [.. snapshot.Followers.Select(follower => follower.Chi.ToArray())]));
        });
        Certification claims = certifier.Certify(result);
        if (claims.Find("formation_error").Value("steady_bound") is { } bound)
        {
            Assert.InRange(record.Where(row => row.Time > 0.6 * record[^1].Time).Max(row => row.Error), 0, (bound * (1 + 1e-9)) + 1e-150);
        }

        for (int i = 0; i < controllers.Length; i++)
        {
            AuditFollower(claims.Followers[i], controllers[i], [.. record.Select(row => (row.Time, row.Chi[i]))]);
        }

        return claims;
    }

    private void AuditFollower(IReadOnlyList<Certificate> claims, AgentController controller, (double Time, double[] Chi)[] path)
    {
        double Value(double[] chi) => controller.Game.Basis.Value(chi, controller.Weights);
        if (claims.Single(claim => claim.Key == "value") is { Standing: not Standing.NotCertified } value)
        {
            double[] gradient = new double[path[0].Chi.Length];
            foreach (double[] chi in path.Select(row => row.Chi).Where(chi => Dense.Norm(chi) > 1e-100))
            {
                controller.Game.Basis.Gradient(chi, controller.Weights, gradient);
                Assert.InRange(Value(chi) / Dense.Dot(chi, chi), value.Number("c_lower") * (1 - 1e-6), value.Number("c_upper") * (1 + 1e-6));
                Assert.InRange(Dense.Norm(gradient) / Dense.Norm(chi), 0, value.Number("c_gradient") * (1 + 1e-6));
            }
        }

        if (claims.Single(claim => claim.Key == "settling") is not { Standing: not Standing.NotCertified } settling)
        {
            return;
        }

        double from = settling.Number("from"), deadline = from + settling.Number("time_bound");
        (double level, double residual, double radius) = (settling.Number("level"), settling.Number("residual_level"), settling.Number("radius"));
        bool isHome = false;
        foreach ((double time, double[] chi) in path.Where(row => row.Time >= from))
        {
            isHome |= time >= deadline || Value(chi) <= residual;
            Assert.InRange(Value(chi), 0, isHome ? residual : level);
            Assert.True(!isHome || Dense.Norm(chi) <= radius);
        }

        _settlingBounds++;
        _expiredBounds += deadline < path[^1].Time ? 1 : 0;
    }
}
