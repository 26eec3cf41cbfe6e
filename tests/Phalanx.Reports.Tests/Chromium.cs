using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Phalanx.Reports.Tests;

/// <summary>One headless browser for a class of tests, started when the first needs it.</summary>
public sealed class Chromium : IAsyncLifetime, IDisposable
{
    public const string Variable = "PHALANX_CHROMIUM", What = "Chromium's path";
    private const int PatienceInMilliseconds = 120_000;
    private readonly TemporaryFolder _folder = new();
    private IBrowser _browser;

    /// <summary>
    /// The console's errors and warnings, and every request for anything but the page, since the last page was opened.
    /// </summary>
    public ConcurrentQueue<string> Complaints { get; } = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _browser?.CloseAsync() ?? Task.CompletedTask;

    public void Dispose() => _folder.Dispose();

    /// <summary>Opens a page from a file, and waits until its figures are drawn.</summary>
    internal async Task<IPage> Open(Pages.Page report, int width = 1280)
    {
        _browser ??= await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Environment.GetEnvironmentVariable(Variable),
            Timeout = PatienceInMilliseconds,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
                "--disable-sync",

                // Chromium refuses to start its sandbox as root.
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            ],
        });
        string path = _folder[Path.GetRandomFileName() + ".html"], address = new Uri(path).AbsoluteUri;
        await File.WriteAllBytesAsync(path, report.Bytes());
        Complaints.Clear();
        IPage page = await _browser.NewPageAsync();
        page.DefaultTimeout = page.DefaultNavigationTimeout = PatienceInMilliseconds;
        page.PageError += (_, e) => Complaints.Enqueue(e.Message);
        page.Console += (_, e) => Note(e.Message.Type is ConsoleType.Error or ConsoleType.Warning, e.Message.Text);
        page.Request += (_, e) =>
            Note(e.Request.Url != address && e.Request.Url.Split(':')[0] is not ("data" or "blob"), e.Request.Url);
        await page.SetViewportAsync(new() { Width = width, Height = 900 });
        await page.GoToAsync(address);
        await page.WaitForSelectorAsync("body[data-state=ready]");
        return page;
    }

    private void Note(bool isWrong, string text)
    {
        if (isWrong)
        {
            Complaints.Enqueue(text);
        }
    }
}
