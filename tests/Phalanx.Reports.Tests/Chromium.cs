using System.Collections.Concurrent;
using PuppeteerSharp;

namespace Phalanx.Reports.Tests;

/// <summary>A test that is skipped unless PHALANX_CHROMIUM names a browser.</summary>
public sealed class ChromiumFactAttribute : FactAttribute
{
    public ChromiumFactAttribute() =>
        Skip = string.IsNullOrEmpty(Chromium.Executable) ? "Set PHALANX_CHROMIUM to Chromium's path." : null;
}

/// <summary>One headless browser for a class of tests, started when the first needs it.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const int PatienceInMilliseconds = 120_000;
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("phalanx-");
    private IBrowser _browser;

    public static string Executable => Environment.GetEnvironmentVariable("PHALANX_CHROMIUM");

    /// <summary>
    /// The console's errors and warnings, and every request for anything but the page, since the last page was opened.
    /// </summary>
    public ConcurrentQueue<string> Complaints { get; } = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (_browser?.CloseAsync() ?? Task.CompletedTask);
        _folder.Delete(recursive: true);
    }

    /// <summary>Opens a page from a file, and waits until its figures are drawn.</summary>
    internal async Task<IPage> Open(Pages.Page report, int width = 1280)
    {
        _browser ??= await Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = Executable,
            Timeout = PatienceInMilliseconds,
            Args =
            [
                "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
                "--disable-sync",

                // Chromium refuses to start its sandbox as root.
                .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            ],
        });
        string path = Path.Join(_folder.FullName, Path.GetRandomFileName() + ".html"), address = new Uri(path).AbsoluteUri;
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
