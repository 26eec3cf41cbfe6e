using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Offline;

public class LoggedPlantTests
{
    /// <summary>A small sample of the study in bench/.</summary>
    [Fact]
    public void MostRandomLogsGiveAControllerThatStabilisesThePlantUpToItsGainMargin()
    {
        int learned = 0;
        foreach (LoggedPlant plant in Enumerable.Range(0, 100).Select(seed => new LoggedPlant(seed))
            .Where(plant => plant is { States: <= 2, Probe: 1 }).Take(10))
        {
            if (plant.Learn() is { Design: not null } result)
            {
                Assert.True(plant.IsStabilisedBy(result));

                // A margin of 1,024 is only the most that is looked for.
                double margin = result.Design.GainMargin.High;
                Assert.False(margin < 1024 && plant.IsStabilisedBy(result, gainFactor: 1.5 * margin));
                learned++;
            }
        }

        Assert.InRange(learned, 9, 10);
    }
}
