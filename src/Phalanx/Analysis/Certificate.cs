namespace Phalanx.Analysis;

/// <summary>One claim about a run, or the reason why it cannot be made.</summary>
/// <param name="Key">A stable name for scripts, such as <c>critic</c>.</param>
/// <param name="Title">What the claim is about, in a few words.</param>
/// <param name="Standing">Whether it is proven, estimated or not made.</param>
/// <param name="Values">Its numbers. Without a standing there is no bound among them, only what explains the refusal.</param>
/// <param name="Reason">The claim with its assumptions, or why it is withheld.</param>
public sealed record Certificate(string Key, string Title, Standing Standing, IReadOnlyList<Quantity> Values, string Reason)
{
    /// <summary>The number under a key; null if the certificate has none.</summary>
    public double? Value(string key) => Values.Where(value => value.Key == key).Select(value => (double?)value.Value).FirstOrDefault();
}
