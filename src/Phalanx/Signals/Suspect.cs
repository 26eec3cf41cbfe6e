namespace Phalanx.Control;

/// <summary>A neighbour whose messages a follower found false. The fault may lie with the sender or with the link.</summary>
/// <param name="From">The sender's number; 0 is the leader.</param>
/// <param name="Time">When it was first suspected.</param>
public sealed record Suspect(int From, double Time);
