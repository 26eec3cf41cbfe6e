using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.Analysis.Checks;

/// <summary>Says how many liars per neighbourhood the graph tolerates, and which links would make it tolerate more.</summary>
internal static class LiarCheck
{
    private const string Key = "liars";
    private const int MostListed = 6;

    /// <summary>It warns only a scenario that expects liars: one that stages false messages, or sets defense.liars.</summary>
    public static Finding Run(World world)
    {
        if (world.Graph.Leaders is not null || world.Formation.HasHeadway)
        {
            return Finding.Skipped(Key, "Liars are outvoted by the relayed state of agent 0, and this team relays none.");
        }

        ControllerOptions options = world.Formation.OptionsOf(1);
        LiarTolerance tolerance = new(world.Graph);
        int? liars = tolerance.Liars();
        int assumed = options.Defense.Tolerated;
        bool expectsLiars = options.Defense.Liars > 0 || world.Formation.Attacks.Any(attack => attack is LinkAttack or ReplayAttack);
        string verdict = liars is null ? "Every follower hears the leader, so the graph tolerates any number of liars."
            : $"The graph tolerates {Liars(liars.Value)} per neighbourhood.";
        verdict += world.Graph.Schedule is null ? "" : " That counts every link as up.";
        if (!options.Relays || !options.Detects)
        {
            FormattableString unused = $"{verdict} This controller does not screen its messages.";
            FormattableString advice = $"Set controller.relay = true and defense.detect = true.";
            return expectsLiars ? Finding.Warning(Key, unused, advice) : Finding.Passed(Key, $"{unused} {advice}");
        }

        if (!(liars < assumed))
        {
            string spare = liars > assumed ? Invariant($" The controllers allow for {assumed}; defense.liars raises that.") : "";
            return Finding.Passed(Key, $"{verdict}{spare}{(liars == assumed ? $" {Remedy(tolerance, assumed + 1)}" : "")}");
        }

        FormattableString flaw = $"{verdict} Forged news of the leader could mislead {Finding.Name(tolerance.Exposed(assumed))}.";
        string remedy = Remedy(tolerance, assumed);
        return expectsLiars ? Finding.Warning(Key, flaw, $"{remedy}") : Finding.Passed(Key, $"{flaw} {remedy}");
    }

    private static string Liars(int count) => count == 0 ? "no liar" : Invariant($"{count} liar{(count > 1 ? "s" : "")}");

    private static string Remedy(LiarTolerance tolerance, int liars)
    {
        string[] links = [.. tolerance.AddLinks(liars).Take(MostListed + 1).Select(link => Invariant($"[{link.From}, {link.To}]"))];
        string list = string.Join(", ", links.Take(MostListed));
        return links.Length > MostListed ? $"For {Liars(liars)}, begin with the links {list}, each [speaker, listener], and check again."
            : links.Length > 1 ? $"For {Liars(liars)}, add the links {list}, each [speaker, listener]."
            : $"For {Liars(liars)}, add the link {list}, as [speaker, listener].";
    }
}
