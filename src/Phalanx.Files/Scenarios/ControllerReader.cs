using System.Diagnostics.CodeAnalysis;
using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Learning;
using Phalanx.Safety;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// Reads [controller], [critic], [learning], [defense] and [safety]. The library judges whether they fit the plant.
/// </summary>
internal static class ControllerReader
{
    private static readonly string Custom = Keyword.Of(ControllerKind.Custom);

    /// <summary>Whether the gain is to be worked out from the true plant. Until it is, the options have a gain of zero.</summary>
    public static bool AsksForInformedGain(Section controller) => controller.Text("gain") == ScenarioFormat.Informed;

    public static ControllerOptions Read(
        Sections sections, Binder binder, CostReader cost, IEnumerable<int> disturbanceCounts, ControllerFile? saved,
        Func<AgentSetup, IControlLaw>? law)
    {
        Section controller = sections[ScenarioFormat.Controller];
        if (controller.Has("law"))
        {
            controller.Default("kind", new TextNode(default, Custom));
        }

        bool hasDegrees = sections[ScenarioFormat.Critic].Has("degrees");
        Section learning = sections[ScenarioFormat.Learning];
        if (!hasDegrees && !learning.Has("grow"))
        {
            // The filled-in scenario spells the degrees out, and must still mean the same.
            learning.Restate("grow", new FlagNode(learning.Place, true));
        }

        ListNode zeroGain = new(default, [.. Enumerable.Repeat(ListNode.Of(new double[binder.States.Count]), binder.Inputs.Count)]);
        T Part<[DynamicallyAccessedMembers(OptionKeys.Properties)] T>(Table table)
            where T : class, new() => OptionKeys.Read<T>(
                table, key => sections[table] == controller && key.Name == "gain" && AsksForInformedGain(controller)
                    ? zeroGain
                    : sections[table][key.Name]);
        ControllerOptions Options() => Part<ControllerOptions>(ScenarioFormat.Controller) with
        {
            Law = controller.Text("kind") == Custom ? law : null,
            Cost = cost.Read(),
            Critic = Part<CriticOptions>(ScenarioFormat.Critic),
            Learning = Part<LearningOptions>(ScenarioFormat.Learning) with
            {
                Grow = learning["grow"] is FlagNode { Value: true } ? null : false,
            },
            Defense = Part<DefenseOptions>(ScenarioFormat.Defense),
            Safety = Part<SafetyOptions>(ScenarioFormat.Safety),
        };

        ControllerOptions options = Options();
        if (controller.Has("law") && law is null)
        {
            // The law's own errors have been reported, so it is not also missing.
            return options;
        }

        foreach (int disturbances in disturbanceCounts.DefaultIfEmpty())
        {
            double period = sections[ScenarioFormat.Time].Number("step") ?? 1;
            AgentSetup setup = OptionTrial.Setup(binder.States.Count, binder.Model.Inputs.Count, period) with
            {
                Disturbances = disturbances,
                Positions = binder.Model.Positions,
            };

            // The library stops at its first objection. That key then reads as absent, so the next try finds the next one.
            while (OptionTrial.Objection(setup, options, saved?.For(1)) is { } objection && Report(sections, cost, objection))
            {
                options = Options();
            }
        }

        return options;
    }

    /// <summary>The saved controllers that the scenario names; null if there are none, or after an error.</summary>
    public static ControllerFile? ReadSaved(Section controller, Binder binder, InputFiles files, ErrorList errors)
    {
        if (controller["saved"] is not TextNode path)
        {
            return null;
        }

        try
        {
            controller.Restate("saved", new TextNode(path.Place, ControllerFile.Name));
            return binder.Model.ReadControllers(files, ScenarioSource.Resolve(path), binder.Followers.Count);
        }
        catch (InputException e)
        {
            errors.Add(e);
            return null;
        }
    }

    private static bool Report(Sections sections, CostReader cost, SettingException objection)
    {
        string[] parts = objection.Key.Split('.');
        Table table = ScenarioFormat.Find(parts[0]) is { Repeats: false } named ? named : ScenarioFormat.Controller;
        Section section = table == ScenarioFormat.Cost ? cost.Section : sections[table];
        if (section.Faulty.Contains(parts[^1]))
        {
            return false;
        }

        section.Fail(parts[^1], objection.Problem);
        return true;
    }
}
