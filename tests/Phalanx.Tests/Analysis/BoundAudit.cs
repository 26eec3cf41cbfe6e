using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Tests.Analysis;

/// <summary>Runs a formation, keeps a full record, and asserts that the record beats none of the bounds that were reported.</summary>
internal sealed class BoundAudit
{
    public int SettlingBounds { get; private set; }

    /// <summary>The settling bounds whose time ran out within their run.</summary>
    public int ExpiredBounds { get; private set; }

    public Certification Run(Formation formation)
    {
        Certifier certifier = new();
        List<(double Time, double Error, double[][] Chi)> record = [];
        AgentController[] controllers = [];
        RunResult result = Simulator.Run(formation, snapshot =>
        {
            certifier.Observe(snapshot);
            controllers = snapshot.Step == 0 ? [.. snapshot.Followers.Select(follower => follower.Controller!)] : controllers;
            double square = snapshot.Followers.Sum(follower => Enumerable.Range(0, formation.States)
                .Select(j => (IsAngle: formation.Angles.Contains(j), Gap: follower.State[j] - snapshot.Leader[j] - follower.Offset[j]))
                .Sum(error => Math.Pow(error.IsAngle ? Math.IEEERemainder(error.Gap, Math.Tau) : error.Gap, 2)));
            record.Add((snapshot.Time, Math.Sqrt(square), [.. snapshot.Followers.Select(follower => follower.Chi.ToArray())]));
        });
        Certification claims = certifier.Certify(result);
        if (claims.Team.Single(claim => claim.Key == "formation_error").Value("steady_bound") is { } bound)
        {
            Assert.InRange(record.Where(row => row.Time > 0.6 * record[^1].Time).Max(row => row.Error), 0, (bound * (1 + 1e-9)) + 1e-150);
        }

        for (int i = 0; i < controllers.Length; i++)
        {
            AuditFollower(claims.Followers[i], controllers[i], [.. record.Select(row => (row.Time, row.Chi[i]))]);
        }

        return claims;
    }

    private static double Number(Certificate certificate, string key) => Assert.NotNull(certificate.Value(key));

    private void AuditFollower(IReadOnlyList<Certificate> claims, AgentController controller, (double Time, double[] Chi)[] path)
    {
        double Value(double[] chi) => controller.Design.Game.Basis.Value(chi, controller.Weights);
        if (claims.Single(claim => claim.Key == "value") is { Standing: not Standing.NotCertified } value)
        {
            double[] gradient = new double[path[0].Chi.Length];
            foreach (double[] chi in path.Select(row => row.Chi).Where(chi => Dense.Norm(chi) > 1e-100))
            {
                controller.Design.Game.Basis.Gradient(chi, controller.Weights, gradient);
                Assert.InRange(
                    Value(chi) / Dense.Dot(chi, chi), Number(value, "c_lower") * (1 - 1e-6), Number(value, "c_upper") * (1 + 1e-6));
                Assert.InRange(Dense.Norm(gradient) / Dense.Norm(chi), 0, Number(value, "c_gradient") * (1 + 1e-6));
            }
        }

        if (claims.Single(claim => claim.Key == "settling") is not { Standing: not Standing.NotCertified } settling)
        {
            return;
        }

        double from = Number(settling, "from"), deadline = from + Number(settling, "time_bound");
        (double level, double residual, double radius) =
            (Number(settling, "level"), Number(settling, "residual_level"), Number(settling, "radius"));
        bool isHome = false;
        foreach ((double time, double[] chi) in path.Where(row => row.Time >= from))
        {
            isHome |= time >= deadline || Value(chi) <= residual;
            Assert.InRange(Value(chi), 0, isHome ? residual : level);
            Assert.True(!isHome || Dense.Norm(chi) <= radius);
        }

        SettlingBounds++;
        ExpiredBounds += deadline < path[^1].Time ? 1 : 0;
    }
}
