namespace Phalanx.Graphs;

/// <summary>One agent that a follower hears.</summary>
/// <param name="From">Its number: followers count from 1, and 0 is the leader.</param>
/// <param name="Weight">The weight aᵢⱼ, or the pinning gain bᵢ₀ for the leader.</param>
public readonly record struct Link(int From, double Weight = 1);
