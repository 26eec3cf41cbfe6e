using Phalanx.Simulation;

namespace Phalanx.Analysis;

/// <summary>
/// The method's theorems, and the linearised network, are about separate plants that follow agent 0 over fixed links, and speak at every
/// step.
/// </summary>
internal static class Departures
{
    /// <summary>The first way in which a team is otherwise, as a sentence; null if there is none.</summary>
    public static string? Of(Formation formation) =>
        formation.Graph?.Leaders is not null ? "The analysis needs an agent 0 to follow, and graph.leaders leaves none."
        : formation.Graph?.Schedule is not null ? "The analysis needs fixed link weights, and these vary in time."
        : formation.Controller.Trigger is not null ? "The analysis needs a message at every step, and these followers send on a trigger."
        : formation.Coupling is not null ? "The analysis needs plants that move apart from each other, and these are coupled."
        : formation.Velocities.Count > 0 ? "The analysis needs gaps that do not depend on the state, and these have a headway."
        : null;
}
