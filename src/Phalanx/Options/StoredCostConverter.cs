using System.Text.Json;
using System.Text.Json.Serialization;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Options;

/// <summary>
/// Lets <see cref="JsonSerializer"/> store a saved controller's cost, whose weights are opaque and whose γ may be infinite. A cost that is
/// a delegate cannot be stored, and comes back as not recorded.
/// </summary>
internal sealed class StoredCostConverter : JsonConverter<CostOptions?>
{
    public override CostOptions? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        JsonSerializer.Deserialize<Stored>(ref reader) is not { } stored ? null : new()
        {
            Q = ToWeight(stored.Q),
            R = ToWeight(stored.R),
            T = ToWeight(stored.T),
            NeighborR = stored.NeighborR is null ? null : ToWeight(stored.NeighborR),
            Kappa1 = stored.Kappa1,
            Kappa2 = stored.Kappa2,
            Alpha = stored.Alpha,
            Beta = stored.Beta,
            Gamma = stored.Gamma ?? double.PositiveInfinity,
            AttackChannel = stored.AttackChannel,
        };

    public override void Write(Utf8JsonWriter writer, CostOptions? value, JsonSerializerOptions options) => JsonSerializer.Serialize(
        writer,
        value is not { StateCost: null } ? null : new Stored(
            value.Q.Given, value.R.Given, value.T.Given, value.NeighborR?.Given, value.Kappa1, value.Kappa2, value.Alpha, value.Beta,
            double.IsFinite(value.Gamma) ? value.Gamma : null, value.AttackChannel));

    private static Weight ToWeight(object? given) => given switch
    {
        JsonElement { ValueKind: JsonValueKind.Number } number => number.GetDouble(),
        JsonElement { ValueKind: JsonValueKind.Array } list => list.EnumerateArray().Any(entry => entry.ValueKind == JsonValueKind.Array)
            ? Weight.Full(list.Deserialize<double[][]>()!)
            : Weight.Diagonal(list.Deserialize<double[]>()!),
        _ => throw new JsonException("A weight of a saved cost must be a number, a list of numbers, or a list of rows."),
    };

    private sealed record Stored(
        object? Q, object? R, object? T, object? NeighborR, double Kappa1, double Kappa2, double Alpha, double Beta, double? Gamma,
        bool AttackChannel);
}
