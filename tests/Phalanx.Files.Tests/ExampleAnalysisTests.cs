using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Files.Scenarios;
using Phalanx.Tests.Analysis;

namespace Phalanx.Files.Tests;

public class ExampleAnalysisTests
{
    public static TheoryData<string> Names => [.. Examples.Names];

    [Fact]
    public void TheEarliestTimeOfAVehicleThatMustTurnDoesNotDependOnTheDeadline()
    {
        static string Check(int deadline) => DesignCheck
            .Run(ScenarioSource.FromExample("differential-drive").With($"controller.deadline={deadline}").Load().Formation)
            .Single(finding => finding.Key == "deadline").Message;

        Assert.StartsWith("The input limits allow settling by an estimated 0.69", Check(1));
        Assert.Equal(Check(1), Check(30));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void AnExampleCanBeCheckedAndBeatsNoneOfItsBounds(string name)
    {
        Scenario scenario = ScenarioSource.FromExample(name).Load();
        IReadOnlyList<Finding> findings = DesignCheck.Run(scenario.Formation);
        IReadOnlyList<int> leaders = scenario.Formation.Graph?.Leaders;
        Assert.Equal(
            leaders is null ? [Verdict.Passed] : [], findings.Where(finding => finding.Key == "stabilisable").Select(one => one.Verdict));

        // A full record of a large team would not fit in a test.
        if (scenario.Formation.Followers.Count <= 64)
        {
            bool hasSlots = !scenario.Formation.HasHeadway && leaders is not [];
            Assert.Equal(hasSlots ? Standing.Proven : Standing.NotCertified, new BoundAudit().Run(scenario.Formation).Team[0].Standing);
        }
    }
}
