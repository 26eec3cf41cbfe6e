namespace Phalanx.Analysis.Certificates;

/// <summary>A kind of certificate, from which its instances are made.</summary>
internal sealed record Claim(string Key, string Title)
{
    public Certificate Proven(string reason, params Quantity[] values) => Grant(Standing.Proven, reason, values);

    public Certificate Estimated(string reason, params Quantity[] values) => Grant(Standing.Estimated, reason, values);

    public Certificate Withheld(string reason, params Quantity[] values) =>
        new(Key, Title, Standing.NotCertified, [.. values.Where(quantity => double.IsFinite(quantity.Value))], reason);

    private Certificate Grant(Standing standing, string reason, Quantity[] values) =>
        values.All(quantity => double.IsFinite(quantity.Value))
            ? new(Key, Title, standing, values, reason)
            : Withheld("Its numbers are not finite.");
}
