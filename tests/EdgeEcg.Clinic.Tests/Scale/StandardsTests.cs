using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Standards;
using EdgeEcg.Formats.Flagged;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using OpenTelemetry.Metrics;
using static EdgeEcg.Clinic.Tests.TestClinic;

namespace EdgeEcg.Clinic.Tests.Scale;

public sealed class StandardsTests(TestClinic clinic) : IClassFixture<TestClinic>
{
    [Fact]
    public async Task The_OpenAPI_document_is_valid_and_has_every_route_of_the_API()
    {
        var json = await clinic.Stranger().GetStringAsync(ApiDocument.Route);

        var (document, diagnostic) = OpenApiDocument.Parse(json, "json");

        Assert.Empty(diagnostic!.Errors);
        Assert.Empty(diagnostic.Warnings);
        var served = clinic.Server.Services.GetRequiredService<EndpointDataSource>().Endpoints.Cast<RouteEndpoint>()
            .Where(route => route.RoutePattern.RawText is { } path and not ApiDocument.Route && path.Contains("api/"))
            .Select(route =>
                $"{route.Metadata.GetMetadata<HttpMethodMetadata>()!.HttpMethods[0]} {route.RoutePattern.RawText}");
        Assert.Equal(
            served.Order(),
            document!.Paths
                .SelectMany(path => path.Value.Operations!.Keys.Select(verb => $"{verb} {path.Key}")).Order());
        var upload = JsonNode.Parse(json)!["paths"]![Api]!["post"]!;
        Assert.Equal("""[{"token":[]}]""", upload["security"]!.ToJsonString());
        Assert.NotNull(upload["requestBody"]!["content"]![FlaggedRecordCodec.MediaType]);
    }

    [Fact]
    public async Task What_the_API_sends_and_takes_has_the_fields_that_its_document_names()
    {
        var api = (await clinic.Stranger().GetFromJsonAsync<JsonNode>(ApiDocument.Route))!;
        var (wearer, status) = (await clinic.WearerAsync(), SampleStatus.Full(clinic.Now));
        var sent = System.Text.Json.JsonSerializer.SerializeToNode(
            status, Formats.Status.StatusJson.Default.DeviceStatus)!;
        var code = new JsonObject { ["code"] = await clinic.State.CreateEnrolmentCodeAsync("new") };

        AssertFits(api["paths"]!["/api/v1/status"]!["post"]!["requestBody"]!["content"]![0]!["schema"]!, sent);
        await CheckAsync(await UploadAsync(wearer.Device, SampleRecords.New(1).Bytes()));
        await CheckAsync(await wearer.Device.PostAsJsonAsync("/api/v1/status", sent));
        await CheckAsync(await clinic.Stranger().PostAsJsonAsync("/api/v1/enrolments", code));
        await CheckAsync(await (await clinic.ReaderAsync()).GetAsync(Api));
        await CheckAsync(await (await clinic.StaffAsync(Role.Administrator)).GetAsync(Health.Route));

        async Task CheckAsync(HttpResponseMessage response)
        {
            var request = response.EnsureSuccessStatusCode().RequestMessage!;
            var operation = api["paths"]![request.RequestUri!.AbsolutePath]![request.Method.Method.ToLowerInvariant()]!;
            var schema = operation["responses"]![$"{(int)response.StatusCode}"]!["content"]![0]!["schema"]!;
            AssertFits(schema, await response.Content.ReadFromJsonAsync<JsonNode>());
        }

        void AssertFits(JsonNode schema, JsonNode? value)
        {
            schema = schema["$ref"] is { } link ? api["components"]!["schemas"]![$"{link}".Split('/')[^1]]! : schema;
            Assert.All(
                schema["required"]?.AsArray() ?? [], name => Assert.True(value!.AsObject().ContainsKey($"{name}")));
            Assert.True(schema["enum"]?.AsArray().Any(word => $"{word}" == $"{value}") ?? true);
            Assert.All(value as JsonArray ?? [], item => AssertFits(schema["items"]!, item));
            foreach (var (name, field) in value as JsonObject ?? [])
            {
                var part = schema["properties"]?[name] ?? schema["additionalProperties"];
                AssertFits(part ?? throw new KeyNotFoundException(name), field);
            }
        }
    }

    [Fact]
    public async Task Metrics_go_only_to_a_collector_that_is_asked_for_and_name_nobody()
    {
        await using var collector = await HttpMock.StartAsync();
        await using var measured = await StartAsync(change: options => options with
        {
            Metrics = new(new Uri(collector.Address, "/v1/metrics"), TimeSpan.FromDays(1), "key=open sesame"),
        });
        var (wearer, record) =
            (await measured.WearerAsync("Quoin"), SampleRecords.New(1) with { Urgency = Urgency.Urgent });
        await UploadAsync(wearer.Device, record.Bytes());
        await (await measured.ReaderAsync()).GetByteArrayAsync($"{Api}/{record.Id}/content");

        Assert.True(measured.Server.Services.GetRequiredService<MeterProvider>().ForceFlush());

        Assert.Null(clinic.Server.Services.GetService<MeterProvider>());
        var (path, headers, body) = Assert.Single(collector.Requests);
        var text = Encoding.Latin1.GetString(body);
        Assert.Equal(("/v1/metrics", "open sesame"), (path, headers["key"]));
        Assert.All(
            ["records.waiting", "alerts.waiting", "alerts.urgent.age", "jobs.queued", "urgent-record", Api],
            name => Assert.Contains(name, text));
        Assert.All(
            ["Quoin", record.Id, wearer.DeviceName, $"{Site.FirstId}", "Password"],
            secret => Assert.DoesNotContain(secret, text));
    }

    [Fact]
    public async Task A_new_clinic_is_ready_and_tells_its_administrator_that_it_notifies_nobody()
    {
        var health = await (await clinic.StaffAsync(Role.Administrator)).GetFromJsonAsync<JsonNode>(Health.Route);

        Assert.Equal(HttpStatusCode.OK, (await clinic.Stranger().GetAsync("/healthz")).StatusCode);
        Assert.Equal("degraded", $"{health!["status"]}");
        Assert.Contains("notify nobody: 1", $"{health}");
    }
}
