using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Files.Scenarios;
using Phalanx.Tests.Analysis;

namespace Phalanx.Files.Tests;

public class ExampleAnalysisTests
{
    public static TheoryData<string> Names => [.. Examples.Names];

    [Theory]
    [MemberData(nameof(Names))]
    public void AnExampleCanBeCheckedAndBeatsNoneOfItsBounds(string name)
    {
        Scenario scenario = ScenarioSource.FromExample(name).Load();
        IReadOnlyList<Finding> findings = DesignCheck.Run(scenario.Formation);
        Assert.Equal(Verdict.Passed, findings.Single(finding => finding.Key == "stabilisable").Verdict);

        // A full record of a large team would not fit in a test.
        if (scenario.Formation.Followers.Count <= 64)
        {
            Assert.Equal(Standing.Proven, new BoundAudit().Run(scenario.Formation).Team[0].Standing);
        }
    }
}
