namespace Phalanx.Analysis;

/// <summary>What can be claimed about one run.</summary>
/// <param name="Team">The claims about the whole team.</param>
/// <param name="Followers">The claims about each follower, in order of their numbers. All have the same keys in the same order.</param>
public sealed record Certification(IReadOnlyList<Certificate> Team, IReadOnlyList<IReadOnlyList<Certificate>> Followers);
