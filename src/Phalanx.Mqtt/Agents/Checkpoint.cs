using Phalanx.Control;

namespace Phalanx.Mqtt.Agents;

/// <summary>What an agent had learned by a step of a run.</summary>
internal sealed record Checkpoint(string Run, long Step, SavedController Controller);
