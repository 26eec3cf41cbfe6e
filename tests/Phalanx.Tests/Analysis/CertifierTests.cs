using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

public class CertifierTests
{
    private static readonly string[] FollowerKeys = ["critic", "koopman", "value", "settling", "inverse_optimal"];

    [Fact]
    public void AQuadraticValueGetsItsExactConstants()
    {
        // The double integrator with Q = diag(1, 2) has P = [2 1; 1 2], whose eigenvalues are 1 and 3.
        Certificate value = Rigs.Certify(Frozen(FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]), [1, 1], [2, 2, 2])).Find("value");
        Assert.Equal(Standing.Estimated, value.Standing);
        Assert.Equal([1, 3, 6], new[] { "c_lower", "c_upper", "c_gradient" }.Select(key => Math.Round(value.Number(key), 9)));
    }

    [Fact]
    public void AValueThatIsNoLyapunovFunctionIsWithheld()
    {
        Rigs.Certify(Frozen(FunctionPlant.Linear([[-1, 0], [0, -1]], [[0], [1]]), [1, 1], [-1, 0, 1]))
            .Find("value").AssertWithheld("not positive");
        Rigs.Certify(PaperExample.Create(controller: PaperExample.PrintedLaw) with { Duration = 1 })
            .Find("value").AssertWithheld("not zero at χ = 0");
    }

    [Fact]
    public void TheSettlingBoundHasTheEpsilonThatAResidualNeeds()
    {
        // With V = 2x², a = κ₁/2^α and b = κ₂/2^β.
        Certificate settling = Rigs.Certify(Integrator(kappa: 0.5)).Find("settling");
        double a = 0.5 / Math.Pow(2, 0.65), b = 0.5 / Math.Pow(2, 1.35);
        Assert.Equal(Standing.Estimated, settling.Standing);
        Assert.Equal((2 * ((1 / a) + (1 / b)) / 0.35) + 0.01, settling.Number("fixed_time"), 1e-6);
        Assert.InRange(settling.Number("radius"), 0.001, 0.1);
    }

    [Fact]
    public void TheSettlingBoundIsWithheldWhenAnAssumptionFails()
    {
        Rigs.Certify(Integrator(kappa: 0)).Find("settling").AssertWithheld("no two-power terms");
        Rigs.Certify(Integrator(kappa: 0.5) with { Duration = 0.1 }).Find("settling").AssertWithheld("Run for longer");
        Formation shaken =
            Integrator(kappa: 0.5) with { Attacks = [new ActuatorAttack((_, t, _, _, signal) => signal[0] = 20 * Math.Sin(9 * t))] };
        Rigs.Certify(shaken).Find("settling").AssertWithheld("outweighs");
    }

    [Fact]
    public void TheInverseOptimalPenaltyIsPositiveOnlyForALargeEnoughDecay()
    {
        // 𝒰 ≈ 4x², against κ(|x|^1.3 + |x|^2.7) ≥ 2κx².
        Certificate positive = Rigs.Certify(Integrator(kappa: 2.5)).Find("inverse_optimal");
        Assert.Equal(Standing.Estimated, positive.Standing);
        Assert.Equal(0.8, positive.Number("utility_share"), 0.01);
        Rigs.Certify(Integrator(kappa: 1.5)).Find("inverse_optimal").AssertWithheld("negative");
    }

    [Theory]
    [InlineData(5, Standing.Proven)]
    [InlineData(130, Standing.Estimated)]
    public void TheNetworksRateMatchesItsClosedForm(int count, Standing standing)
    {
        // On a ring with every follower pinned, λmin(H) = 1, and the slowest mode is x⁺ = (1 - hk)x.
        Formation formation = Rigs.Scalar(0, Rigs.Linear(2), Rigs.Shaped(GraphShape.Ring, count, 1), limit: 1e4) with { Duration = 0.1 };
        Certificate network = Rigs.Certify(formation).Find("network");
        Assert.Equal(standing, network.Standing);
        Assert.Equal(Math.Log(0.98) / 0.01, network.Number("growth_rate"), standing == Standing.Proven ? 1e-8 : 0.2);
    }

    [Fact]
    public void NetworkStabilityIsWithheldWhenAnAssumptionFails()
    {
        Rigs.Certify(Rigs.Scalar(1, Rigs.Linear(0.5))).Find("network").AssertWithheld("does not decay");
        Rigs.Certify(Rigs.Scalar(0, Rigs.Linear(205))).Find("network").AssertWithheld("does not decay");
        Rigs.Certify(Rigs.Scalar(0, Rigs.Linear(1)) with { Attacks = [new DelayAttack(3)] }).Find("network").AssertWithheld("on time");
        Rigs.Certify(Rigs.Scalar(20, Rigs.Linear(30), limit: 1)).Find("network").AssertWithheld("diverged");
    }

    [Fact]
    public void ADivergedRunGetsNoBound()
    {
        Certification claims = Rigs.Certify(Rigs.Scalar(20, limit: 1));
        Assert.Equal(FollowerKeys, claims.Followers[0].Select(claim => claim.Key));
        Assert.All(claims.Followers[0].Append(claims.Find("formation_error")), claim => claim.AssertWithheld("diverged"));
        Assert.Equal(Standing.NotCertified, claims.Find("network").Standing);
    }

    [Fact]
    public void EveryKindOfControllerGetsTheSameKeysAndFiniteNumbers()
    {
        foreach (ControllerKind kind in Enum.GetValues<ControllerKind>())
        {
            foreach (double duration in new[] { 0.01, 0.4, 1.5 })
            {
                ControllerOptions controller = PaperExample.Controller with
                {
                    Kind = kind,
                    Gain = kind == ControllerKind.Linear ? PaperExample.WeakGain : null,
                    Law = kind == ControllerKind.Custom ? _ => new Damper() : null,
                };
                Certification claims = Rigs.Certify(PaperExample.Create(controller: controller) with { Duration = duration });
                Assert.All(claims.Followers, follower => Assert.Equal(FollowerKeys, follower.Select(claim => claim.Key)));
                Assert.All(
                    claims.Followers.SelectMany(all => all).Concat(claims.Team).SelectMany(claim => claim.Values),
                    v => Assert.True(double.IsFinite(v.Value)));
                Assert.True(kind is ControllerKind.Irl or ControllerKind.Paper || claims.Find("critic").Standing == Standing.NotCertified);
            }
        }
    }

    [Fact]
    public void ControllersInOtherProcessesLeaveOnlyTheGraphsBound()
    {
        Certifier certifier = new();
        Certification claims = certifier.Certify(Simulator.Run(new World(Rigs.Scalar(-1), 1), new Elsewhere(), certifier.Observe, default));
        Assert.Equal(Standing.Proven, claims.Find("formation_error").Standing);
        Assert.All(claims.Followers[0].Append(claims.Find("network")), claim => claim.AssertWithheld("other process"));
    }

    [Fact]
    public void ObservingChangesNothingAndThreadsDoNotMatter()
    {
        ControllerOptions controller = new() { Cost = new() { Kappa1 = 1, Kappa2 = 1 } };
        Formation formation = Rigs.Scalar(0.2, controller, Rigs.Shaped(GraphShape.Ring, 66, 2)) with { Duration = 1 };
        (double Cost, double[] Numbers) Run(int threads)
        {
            Certifier certifier = new();
            RunResult result = Simulator.Run(formation, threads, certifier.Observe, default);
            IEnumerable<Certificate> claims = certifier.Certify(result).Followers.SelectMany(all => all);
            return (result.Cost, [.. claims.SelectMany(claim => claim.Values).Select(v => v.Value)]);
        }

        var (one, two) = (Run(1), Run(2));
        Assert.Equal(Simulator.Run(formation).Cost, one.Cost);
        Assert.Equal(one.Numbers, two.Numbers);
    }

    [Fact]
    public void ObservingAllocatesNothingOnceTheRunIsSteady()
    {
        Certifier certifier = new();
        long allocated = 0;
        Simulator.Run(PaperExample.Create(), snapshot =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            certifier.Observe(snapshot);
            allocated += snapshot.Time > 10 ? GC.GetAllocatedBytesForCurrentThread() - before : 0;
        });
        Assert.InRange(allocated, 0, 10_000);
    }

    [Fact]
    public void ACertifierServesOneRun()
    {
        Certifier certifier = new();
        RunResult result = Simulator.Run(Rigs.Scalar(-1), certifier.Observe);
        Assert.Throws<InvalidOperationException>(() => Simulator.Run(Rigs.Scalar(-1), certifier.Observe));
        Assert.All(new Certifier().Certify(result).Team, claim => claim.AssertWithheld("No step"));
    }

    /// <summary>ẋ = u under the frozen value 2x², so u ≈ -2x.</summary>
    private static Formation Integrator(double kappa) => Frozen(FunctionPlant.Linear([[0]], [[1]]), [2], [2]) with
    {
        Controller = new() { Cost = new() { Kappa1 = kappa, Kappa2 = kappa } },
    };

    private static Formation Frozen(Plant plant, double[] initial, double[] weights) => new()
    {
        Duration = 5,
        Step = 0.01,
        Followers =
        [
            new(plant, initial, [100])
            {
                Saved = new()
                {
                    Kind = ControllerKind.Riccati,
                    Critic = new(),
                    Weights = weights,
                    Gain = [new double[plant.States]],
                    R = [1],
                },
            },
        ],
    };

    private sealed class Elsewhere : ITeam
    {
        public void Command()
        {
        }

        public AgentController? ControllerAt(int index) => null;
    }

    private sealed class Damper : IControlLaw
    {
        public void Act(in LawView view, Span<double> command) => (command[0], command[1]) = (-view.Chi[2], -view.Chi[3]);
    }
}
