using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Settings;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace EdgeEcg.Monitor.Tests;

internal sealed record Upload(string Id, byte[] Body, string Path, string? Authorization, string? ContentType)
{
    public string Sha256 => Convert.ToHexStringLower(SHA256.HashData(Body));
}

/// <summary>A server on a free loopback port that answers each upload and status as a test says.</summary>
internal sealed class MockClinic : IAsyncDisposable
{
    private readonly WebApplication _app;

    private MockClinic(WebApplication app) => _app = app;

    public ConcurrentQueue<Upload> Uploads { get; } = [];

    public ConcurrentQueue<DeviceStatus> Statuses { get; } = [];

    public Func<DateTimeOffset> Now { get; set; } = () => DateTimeOffset.UtcNow;

    /// <summary>Changes the plain reply to a status. Null refuses the status.</summary>
    public Func<DeviceStatus, StatusReply, StatusReply?> OnStatus { get; set; } = (_, reply) => reply;

    /// <summary>Sees each request first, and keeps it from the clinic by giving true.</summary>
    public Func<HttpContext, bool> Intercept { get; set; } = _ => false;

    public ServerAddress Address => ServerAddress.Parse(_app.Urls.Single());

    public static async Task<MockClinic> StartAsync(
        Func<Upload, HttpContext, Task>? answer = null, Action<ListenOptions>? listen = null)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.Listen(System.Net.IPAddress.Loopback, 0, listen ?? (_ => { })));
        var clinic = new MockClinic(builder.Build());
        clinic._app.Run(async context =>
        {
            context.Response.Headers.Date = $"{clinic.Now():R}";
            if (clinic.Intercept(context) || context.Request.Path == "/healthz")
            {
                return;
            }

            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            var (bytes, request) = (body.ToArray(), context.Request);
            if (request.Path == "/api/v1/status")
            {
                await clinic.AnswerStatus(JsonSerializer.Deserialize(bytes, StatusJson.Default.DeviceStatus)!, context);
                return;
            }

            var upload = new Upload(
                FlaggedRecordCodec.Decode(bytes).Id,
                bytes,
                request.Path,
                request.Headers.Authorization,
                request.ContentType);
            clinic.Uploads.Enqueue(upload);
            await (answer ?? Acknowledge)(upload, context);
        });
        await clinic._app.StartAsync();
        return clinic;
    }

    public static Task Acknowledge(Upload upload, HttpContext context) =>
        Reply(context, 201, $$"""{"id":"{{upload.Id}}","sha256":"{{upload.Sha256}}"}""");

    public static Task Reply(HttpContext context, int status, string body = "")
    {
        context.Response.StatusCode = status;
        return context.Response.WriteAsync(body);
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private Task AnswerStatus(DeviceStatus status, HttpContext context)
    {
        if (OnStatus(status, new() { ServerTime = Now() }) is not { } reply)
        {
            return Reply(context, 400);
        }

        Statuses.Enqueue(status);
        return Reply(context, 200, JsonSerializer.Serialize(reply, StatusJson.Default.StatusReply));
    }
}
