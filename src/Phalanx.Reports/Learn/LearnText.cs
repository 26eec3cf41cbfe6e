namespace Phalanx.Reports.Learn;

/// <summary>The names and sentences that go with a model learned from logs.</summary>
/// <param name="Logs">The files' names.</param>
/// <param name="Features">The states, then the lifts.</param>
/// <param name="Inputs">The inputs.</param>
/// <param name="Headline">The verdict.</param>
/// <param name="Details">Its reasons and cautions.</param>
/// <param name="Notes">What was left out of the logs.</param>
internal sealed record LearnText(
    IReadOnlyList<string> Logs,
    IReadOnlyList<string> Features,
    IReadOnlyList<string> Inputs,
    string Headline,
    IReadOnlyList<string> Details,
    IReadOnlyList<string> Notes);
