using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>A kind of certificate, from which its instances are made.</summary>
internal sealed record Claim(string Key, string Title)
{
    /// <summary>Why a claim about a policy that sees the state and acts on the plant directly is not about a follower; or null.</summary>
    public static string? Indirection(Formation formation, int id) =>
        Departures.Of(formation) is { } departure ? departure
        : !formation.ActuatorOf(id).IsIdeal
            ? "The claim takes each command to reach the plant as it is, and this run's actuator changes it."
        : formation.Unmeasured.Length > 0 ? "The claim takes the policy to see the true state, and this run estimates part of it."
        : !formation.SensorOf(id).IsIdeal ? "The claim takes the policy to see the true state, and this run's sensor changes it."
        : null;

    public Certificate Proven(string reason, params Quantity[] values) => Grant(Standing.Proven, reason, values);

    public Certificate Estimated(string reason, params Quantity[] values) => Grant(Standing.Estimated, reason, values);

    public Certificate Withheld(string reason, params Quantity[] values) =>
        new(Key, Title, Standing.NotCertified, [.. values.Where(quantity => double.IsFinite(quantity.Value))], reason);

    private Certificate Grant(Standing standing, string reason, Quantity[] values) =>
        values.All(quantity => double.IsFinite(quantity.Value))
            ? new(Key, Title, standing, values, reason)
            : Withheld("Its numbers are not finite.");
}
