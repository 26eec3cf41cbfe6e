using Phalanx.Control;
using Phalanx.Simulation;

namespace Phalanx.Tests.Plants;

internal static class FormationVariants
{
    public static Formation With(this Formation formation, Func<ControllerOptions, ControllerOptions> change) =>
        formation with { Controller = change(formation.Controller) };

    /// <summary>The same formation under the controllers that a run has learned, frozen.</summary>
    public static Formation FrozenAt(this Formation formation, RunResult learned) =>
        formation with { Followers = [.. formation.Followers.Zip(learned.Controllers, (one, saved) => one with { Saved = saved })] };
}
