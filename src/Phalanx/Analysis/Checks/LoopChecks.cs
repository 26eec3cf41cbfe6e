using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>The checks on the true linearisation at one instant, and on the loop that its gains would close.</summary>
/// <param name="world">The team.</param>
/// <param name="dynamics">Each follower at that instant.</param>
/// <param name="design">The linearisations at the slots and their holding inputs.</param>
/// <param name="extent">Each state's usual size.</param>
/// <param name="isSteady">Whether the instant stands for the whole run.</param>
internal sealed class LoopChecks(World world, SlotDynamics[] dynamics, LocalDesign design, double[] extent, bool isSteady)
{
    /// <summary>Limits are searched on a grid of this ratio, and so are known to within it.</summary>
    private const double Resolution = 1.05;

    /// <summary>RK4 is stable up to |λ|h ≈ 2.8, and has lost its accuracy before that.</summary>
    private const double LongestRungeKuttaStep = 2;
    private readonly Formation _formation = world.Formation;
    private readonly int[] _ids = [.. world.Formation.Ids];

    private ControllerKind Kind => _formation.Kind;

    private bool IsSaved => _formation.Followers[0].Saved is not null;

    private bool IsLinear => Kind == ControllerKind.Linear && !IsSaved;

    private string GainName => IsSaved ? "the saved gains" : IsLinear ? "controller.gain" : "the local Riccati gains";

    private string Gentler => IsSaved ? "learn again with a higher cost.R" : IsLinear ? "lower controller.gain" : "raise cost.R";

    private string? WhyNoGain => Kind switch
    {
        ControllerKind.None => "There is no controller.",
        ControllerKind.FixedTime => "Its law has no finite gain at χ = 0.",
        ControllerKind.Custom => "A custom law is not linearised.",
        _ => null,
    };

    public IEnumerable<Finding> Findings()
    {
        const string Key = "stabilisable";
        int[] broken = [.. _ids.Where(id => !design.Plants[id - 1].IsFinite)];
        double[][] gains = broken.Length > 0 ? [] : [.. _ids.Select(id => design.Gain(id, double.PositiveInfinity) ?? [])];
        int[] lost = broken.Length > 0 ? broken : [.. _ids.Where(id => gains[id - 1].Length == 0)];
        if (lost.Length > 0)
        {
            yield return broken.Length > 0
                ? Finding.Warning(
                    Key, $"The dynamics of {Finding.Name(lost)} have no finite Jacobian at the slot.",
                    $"Smooth followers.drift there, or move followers.offset away from the singularity.")
                : Finding.Warning(
                    Key,
                    $"No gain stabilises {Finding.Name(lost)}, linearised at the slot: an uncontrollable mode does not decay.",
                    $"Check followers.input_matrix. A wheeled vehicle that stops needs a look-ahead point as its position.");
            foreach (string key in (string[])["gamma", "step", "network"])
            {
                yield return Finding.Skipped(key, "It needs a stabilisable linearisation.");
            }

            yield break;
        }

        yield return Finding.Passed(Key, $"Every follower's linearisation at its slot and holding input can be stabilised.");
        yield return Gamma(gains);
        foreach (int id in _ids)
        {
            gains[id - 1] = GivenGain(id) ?? gains[id - 1];
        }

        yield return Step(gains);
        yield return Network(gains);
    }

    /// <summary>The gain of a follower that does not design its own.</summary>
    private double[]? GivenGain(int id)
    {
        if (_formation.Followers[id - 1].Saved is null)
        {
            return IsLinear ? Dense.Flatten(_formation.OptionsOf(id).Gain!) : null;
        }

        // A saved policy's gain depends on g, which a controller knows from its last measurement.
        AgentController controller = _formation.CreateController(id);
        double[] told = new double[design.Plants[id - 1].B.Length];
        _formation.Followers[id - 1].ToldInputMatrix(dynamics[id - 1].Time, dynamics[id - 1].Slot, told);
        controller.Observe(new(0, dynamics[id - 1].Slot, told) { DisturbanceMatrix = design.Plants[id - 1].D });
        return Dense.Flatten(controller.Report().Gain);
    }

    private Formation WithoutActuators() =>
        _formation with { Actuator = new(), Followers = [.. _formation.Followers.Select(follower => follower with { Actuator = null })] };

    /// <summary>Also puts the game's gain in place of the regulator's, wherever the game has a solution.</summary>
    private Finding Gamma(double[][] gains)
    {
        const string Key = "gamma";
        double gamma = _formation.Controller.Cost.Gamma;
        if (_ids.Any(id => _formation.CostOf(id).Gamma != gamma))
        {
            return Finding.Skipped(Key, "The followers' attenuation levels differ.");
        }

        if (!double.IsFinite(gamma) || !design.HasChannels)
        {
            return Finding.Skipped(Key, "The game has no adversary.");
        }

        List<int> unsolvable = [];
        double least = gamma / 1024;
        foreach (int id in _ids)
        {
            if (design.Gain(id, gamma) is { } gain)
            {
                gains[id - 1] = gain;
            }
            else
            {
                unsolvable.Add(id);
            }

            // The least γ only ever rises, so most followers cost one solution.
            while (least < 1e100 && design.Gain(id, least) is null)
            {
                least *= design.Gain(id, 2 * least) is null ? 2 : Resolution;
            }
        }

        Finding finding = unsolvable.Count == 0
            ? Finding.Passed(Key, $"The linearised game has a solution at γ = {gamma:G4}, and down to about {Math.Min(least, gamma):G3}.")
            : Finding.Warning(
                Key, $"At γ = {gamma:G4} the adversary outweighs the input of {Finding.Name(unsolvable)}, so the game has no solution.",
                $"Raise cost.gamma to {1.01 * least:G3} or more, or lower cost.R.");
        return finding with { Strain = least };
    }

    private Finding Step(double[][] gains)
    {
        const string Key = "step";
        double step = _formation.Step, longest = 16 * step;
        double fastest = design.Plants.Max(plant => Spectra.Of(plant.A, _formation.States).Max(mode => mode.Magnitude));
        if (fastest * step / _formation.Substeps > LongestRungeKuttaStep)
        {
            Finding stiff = Finding.Warning(
                Key, $"The plant has a mode of rate {fastest:G3}, too fast for Runge-Kutta steps of {step / _formation.Substeps:G3}.",
                $"Set time.substeps = {Math.Round(fastest * step):F0}, or shorten time.step.")
                .Try($"time.substeps={Math.Round(fastest * step):F0}");
            return stiff with { Strain = fastest };
        }

        if (WhyNoGain is not null)
        {
            return Finding.Passed(Key, $"The step suits the plant, and the controller has no known gain at χ = 0 to judge.");
        }

        if (_formation.Actuators.Any(actuator => actuator.IsLate) || NetworkLoop.Obstacle(_formation) is not null)
        {
            return Finding.Passed(Key, $"The step suits the plant. In this set-up, the gains are left to 'network'.");
        }

        int[] judged = [.. _ids.Where(id => HoldsContinuously(id, gains[id - 1]))];
        if (judged.Length == 0)
        {
            return Finding.Skipped(Key, $"No step would make the loop stable under {GainName}.");
        }

        foreach (int id in judged)
        {
            // The search must try the step itself, whatever happens at longer ones.
            longest = longest >= step && !Holds(id, gains[id - 1], step) ? step : longest;
            while (longest > 1e-6 * step && !Holds(id, gains[id - 1], longest))
            {
                longest = Math.Max(longest / Resolution, longest > step ? step : 0);
            }
        }

        if (longest >= step && _ids.Except(judged).FirstOrDefault() is > 0 and int unstable)
        {
            return Finding.Skipped(Key, FormattableString.Invariant($"No step would make follower {unstable} stable under {GainName}."));
        }

        string about = longest == 16 * step ? "at least" : "about";
        Finding finding = longest >= step
            ? Finding.Passed(Key, $"A step of {step:G4} suits {GainName}: the sampled loop is stable up to {about} {longest:G2}.")
            : Finding.Warning(
                Key, $"A step of {step:G4} is too long for {GainName}: the sampled loop can be unstable from about {longest:G2} on.",
                $"Set time.step to {longest / 2:G2} or less, or {Gentler}.").Try($"time.step={step / Math.Ceiling(2 * step / longest)}");
        return finding with { Strain = -longest };
    }

    /// <summary>
    /// The factors on a follower's gain when it moves alone, and when its neighbours move against it as hard as the graph allows.
    /// </summary>
    private IEnumerable<double> Multipliers(int id) =>
        new[] { 1, _formation.SetupOf(id).StrongestMode }.Distinct().Select(mode => mode * design.Coupling(id));

    private bool Holds(int id, double[] gain, double period)
    {
        SampledLoop loop = new(_formation.States, _formation.Inputs, period);
        loop.SetPlant(design.Plants[id - 1].A, design.Plants[id - 1].B);
        return Multipliers(id).All(multiplier => loop.GrowthRate(gain, multiplier) < 0);
    }

    private bool HoldsContinuously(int id, double[] gain)
    {
        int n = _formation.States;
        double[] feedback = new double[n * n];
        Dense.Multiply(feedback, design.Plants[id - 1].B, gain, n, n);
        return Multipliers(id).All(multiplier =>
            Spectra.Of([.. design.Plants[id - 1].A.Zip(feedback, (a, bk) => a - (multiplier * bk))], n).All(mode => mode.Real < 0));
    }

    private Finding Network(double[][] gains)
    {
        const string Key = "network";
        if ((WhyNoGain ?? NetworkLoop.Obstacle(_formation)) is { } obstacle)
        {
            return Finding.Skipped(Key, obstacle);
        }

        if (dynamics.Any(follower => follower.Use(follower.HoldingInput()) >= 1))
        {
            return Finding.Skipped(Key, "It needs slots that can be held inside the input limits.");
        }

        string change = IsSaved ? "learn again on this scenario" : IsLinear ? "change controller.gain" : "change cost.Q or cost.R";
        if (RestPoint.Find(world, dynamics, gains, extent) is not { } rest)
        {
            Finding restless = Finding.Warning(
                Key, $"Under {GainName}, no rest point was found near the slots with every command inside its range.",
                $"Clear any warning of the holding check, or {change}.");
            return restless with { Strain = double.PositiveInfinity };
        }

        NetworkGrowth growth = rest.Growth();
        string how = growth.IsExact ? "" : " (estimated by power iteration)";
        bool isLate = _formation.Actuators.Any(actuator => actuator.IsLate);
        string gainName = isLate ? $"{GainName}, with the actuator's lag and delay" : GainName;
        bool isLinked = _ids.Any(id => world.Graph.HeardBy(id).Any(link => link.From > 0));
        string graph = isLinked ? "; or pin more followers, raise graph.pinning, or make one-way links two-way" : "";

        // Other laws are not their gain at χ = 0 once they are away from it, so where they rest is not known.
        bool sags = isSteady && IsLinear && !_formation.Compensates(1) && rest.ChiNorm > _formation.SettlingRadius;
        double rate = Math.Max(growth.Rate, 0);
        string remedy = $"{change}{graph}";
        FormattableString[] informed = IsLinear ? [$"controller.gain=informed", $"defense.compensate=true"] : [];
        Finding finding = growth switch
        {
            { IsStable: true } when sags => Finding.Warning(
                Key, $"The team is stable under {GainName}, but comes to rest at ‖χ‖ = {rest.ChiNorm:G3}, outside the settling radius.",
                $"Without compensation only an error makes a command. Set defense.compensate = true, or raise controller.gain.")
                .Try($"defense.compensate=true"),
            { IsStable: true } => Finding.Passed(
                Key, $"The linearised team is stable under {gainName}; its slowest mode decays at a rate of {-growth.Rate:G3}{how}."),
            { Rate: double.NaN } => Finding.Skipped(Key, "The dynamics have no finite Jacobian where the team would rest."),
            { IsExact: false, Rate: < 0 } => Finding.Warning(
                Key, $"Errors of the linearised team fade too slowly, at a rate of {-growth.Rate:G3}{how}, to tell whether it is stable.",
                $"Pin more followers or raise graph.pinning."),
            _ when isLate && rest.Growth(WithoutActuators()).IsStable => Finding.Warning(
                Key, $"The actuator's lag and delay make the team unstable under {GainName}: errors grow at a rate of {rate:G3}{how}.",
                $"Shorten actuator.lag or actuator.delay, or {Gentler}."),
            _ => Finding.Warning(
                Key, $"The linearised team is not stable under {gainName}: errors grow at a rate of {rate:G3}{how}.",
                $"{char.ToUpperInvariant(remedy[0])}{remedy[1..]}.").Try(informed),
        };
        string leftOut = (isLate && _formation.Predicts(1) ? " How the controller allows for a late actuator is not judged." : "")
            + (_formation.Actuators.Any(actuator => actuator.HasRateLimit) ? " The rate limit is taken as never reached." : "");
        return finding with { Message = finding.Message + leftOut, Strain = growth.Rate };
    }
}
