using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

/// <summary>Small formations whose answers are known in closed form.</summary>
internal static class Rigs
{
    /// <summary>ẋ = ax + u, from x = 1 + id.</summary>
    public static Formation Scalar(double a, ControllerOptions? controller = null, Graph? graph = null, double limit = 100) => new()
    {
        Duration = 4,
        Step = 0.01,
        Followers = [.. Enumerable.Range(1, graph?.Count ?? 1).Select(id =>
            new Follower(FunctionPlant.Linear([[a]], [[1]]), [1 + id], [limit]))],
        Graph = graph,
        Controller = controller ?? new(),
    };

    public static ControllerOptions Linear(params double[] gain) => new() { Kind = ControllerKind.Linear, Gain = [gain] };

    /// <summary>Each follower hears the one before it, and the first hears the leader.</summary>
    public static Graph OneWayChain(int count) => new(Enumerable.Range(0, count).Select(before => new[] { new Link(before) }));

    public static Graph Shaped(GraphShape shape, int count, int pinEvery) =>
        Graph.FromShape(shape, [.. Enumerable.Range(0, count).Select(i => i % pinEvery == 0 ? 1.0 : 0)]);

    public static Finding Check(Formation formation, string key) => DesignCheck.Run(formation).Single(finding => finding.Key == key);

    public static Certification Certify(Formation formation)
    {
        Certifier certifier = new();
        return certifier.Certify(Simulator.Run(formation, certifier.Observe));
    }

    /// <summary>A certificate of the team, or of the first follower.</summary>
    public static Certificate Find(this Certification claims, string key) =>
        claims.Team.Concat(claims.Followers[0]).Single(claim => claim.Key == key);

    public static double Number(this Certificate certificate, string key) =>
        certificate.Value(key) ?? throw new InvalidOperationException($"{certificate.Key} has no {key}: {certificate.Reason}");

    public static void AssertWithheld(this Certificate certificate, string why)
    {
        Assert.Contains(why, certificate.Reason, StringComparison.Ordinal);
        Assert.Equal(Standing.NotCertified, certificate.Standing);
        Assert.DoesNotContain(certificate.Values, value => value.Key is "time_bound" or "radius" or "level" or "steady_bound");
    }
}
