using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;

namespace EdgeEcg.Clinic.Tests.Scale;

internal sealed record Posted(string Path, Dictionary<string, string> Headers, byte[] Body);

/// <summary>A web server on a free loopback port, which keeps what it is sent.</summary>
internal sealed class HttpMock(WebApplication app) : IAsyncDisposable
{
    public ConcurrentQueue<Posted> Requests { get; } = [];

    public int Status { get; set; } = 200;

    public Uri Address => new(app.Urls.Single());

    public static async Task<HttpMock> StartAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        var app = builder.Build();
        var mock = new HttpMock(app);
        app.Run(async http =>
        {
            using var body = new MemoryStream();
            await http.Request.Body.CopyToAsync(body);
            (http.Response.StatusCode, http.Response.Headers.Location) = (mock.Status, "/elsewhere");
            var headers = http.Request.Headers.ToDictionary(header => header.Key, header => $"{header.Value}");
            mock.Requests.Enqueue(new(http.Request.Path, headers, body.ToArray()));
        });
        await app.StartAsync();
        return mock;
    }

    public ValueTask DisposeAsync() => app.DisposeAsync();
}
