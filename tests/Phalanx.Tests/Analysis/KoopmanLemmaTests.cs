using Phalanx.Analysis;
using Phalanx.Analysis.Certificates;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

public class KoopmanLemmaTests
{
    [Fact]
    public void AScalarModelMatchesItsClosedForm()
    {
        // For η̇ = u and Q = R = 1, P = K = 1, so α = 1 - 2ρ, and |u| < 3 on V < 9.
        Certificate certificate = Lemma(x => 0.2 * x, limit: 3);
        Assert.Equal(Standing.Estimated, certificate.Standing);
        Assert.Equal(0.2, certificate.Number("rho"), 1e-9);
        Assert.Equal(0.6, certificate.Number("alpha"), 1e-9);
        Assert.InRange(certificate.Number("level"), 8, 9);
    }

    [Fact]
    public void TheShellEndsWhereForcingOrNonlinearityBreaksTheLemma()
    {
        // 0.1/|η| + 0.1η² < ½ for |η| from 0.202 to 2.128.
        Certificate certificate = Lemma(x => 0.1 + (0.1 * x * x * x), limit: double.PositiveInfinity);
        Assert.InRange(Math.Sqrt(certificate.Number("inner_level")), 0.202, 0.3);
        Assert.InRange(Math.Sqrt(certificate.Number("level")), 1.5, 2.128);
    }

    [Fact]
    public void TheLemmaIsWithheldWhenAnAssumptionFails()
    {
        Lemma(x => 0.6 * x, limit: 3).AssertWithheld("α is not positive");
        Lemma(_ => 0, limit: 0.011).AssertWithheld("Too few");
        new KoopmanLemma([1], [0], [1], [1], [1]).Certify().AssertWithheld("no stabilising solution");
        new KoopmanLemma([-1], [1], [0], [1], [1]).Certify().AssertWithheld("positive definite Q");
    }

    [Fact]
    public void NeighboursCommandsAreNotCountedAsModelError()
    {
        Certification claims = Rigs.Certify(Rigs.Scalar(0.5, graph: Rigs.OneWayChain(3)));
        Assert.All(claims.Followers, follower => Assert.InRange(follower.Single(claim => claim.Key == "koopman").Number("rho"), 0, 0.01));
    }

    [Fact]
    public void APlantThatChangesAfterTheFitFailsOnHeldOutWindows()
    {
        Formation formation = Rigs.Scalar(0, new() { Learning = new() { ProbeDuration = 0.5 } });
        Formation Changing(double rate) => formation with
        {
            Attacks = [new ActuatorAttack((_, _, x, _, signal) => signal[0] = rate * x[0]) { Start = 0.5 }],
        };
        Assert.Equal(0.3, Rigs.Certify(Changing(-0.3)).Find("koopman").Number("rho"), 0.01);
        Rigs.Certify(Changing(-0.8)).Find("koopman").AssertWithheld("α is not positive");
        Rigs.Certify(PaperExample.Create(controller: PaperExample.PrintedLaw) with { Duration = 1 })
            .Find("koopman").AssertWithheld("no model");
    }

    private static Certificate Lemma(Func<double, double> miss, double limit)
    {
        KoopmanLemma lemma = new([0], [1], [1], [1], [limit]);
        for (double x = 0.01; x < 8; x *= 1.03)
        {
            lemma.Add(0.1, [0.1 * (0.7 + miss(x))], [0.1 * x], [0.1 * 0.7]);
        }

        return lemma.Certify();
    }
}
