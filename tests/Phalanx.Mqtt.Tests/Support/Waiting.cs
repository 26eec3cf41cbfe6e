using Phalanx.Mqtt.Transport;

// Each of these tests starts several processes, and the paced ones need their share of two cores.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace Phalanx.Mqtt.Tests.Support;

internal static class Waiting
{
    /// <summary>Only a test that has already failed waits this many seconds.</summary>
    private const double Limit = 240;

    public static void Until(Func<bool> condition, Func<string> what)
    {
        for (double until = WallClock.Now + Limit; !condition(); Thread.Sleep(20))
        {
            if (WallClock.Now > until)
            {
                Assert.Fail($"Gave up waiting for {what()}");
            }
        }
    }

    public static Task OnOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
