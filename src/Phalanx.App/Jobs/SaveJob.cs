using System.Text;
using Phalanx.Files.Results;
using Phalanx.Files.Sweeps;

namespace Phalanx.App.Jobs;

/// <summary>Writes results that a program has held in memory, under the rules of the command that would have written them.</summary>
internal static class SaveJob
{
    public static Answer Do(string path, Author author, IReadOnlyList<string> names, Action<string, Stream> write)
    {
        if (!names.Contains(SweepPlan.FileName))
        {
            using OutputFolder folder = OutputFolder.Open(path, author, names);
            return Fill(folder, names, write);
        }

        using MemoryStream plan = new();
        write(SweepPlan.FileName, plan);
        using SweepFolder sweep = SweepFolder.Open(
            path, SweepPlan.Parse(Encoding.UTF8.GetString(plan.ToArray()), SweepPlan.FileName), author.Reads, keepsOldRows: true, names);
        return Fill(sweep.Output, names, write);
    }

    private static Answer Fill(OutputFolder folder, IReadOnlyList<string> names, Action<string, Stream> write)
    {
        foreach (string name in names)
        {
            using FileStream file = folder.Create(name);
            write(name, file);
        }

        folder.Commit();
        return new([]) { Whereabouts = folder.Whereabouts };
    }
}
